// The bit-true model, with the users in a register's lanes. This file is its entry point.
//
// An equalizer is a class in a file of its own, with a line in `run_algorithm`:
//   Equalizer(job, chunk, equalizers)            one instance serves all of a design's equalizers
//   prepare(path, equalizer, channel)            takes G and N0, once for each channel
//   equalize(path, equalizer, mrc, estimates)    takes a chunk's m, and gives z and rho
#include <new>
#include <type_traits>

#include "front.hpp"
#include "fusion.hpp"
#include "lama.hpp"
#include "lama_lmmse.hpp"

namespace {

// Vectors are numbered through all channels. A channel's saturations count with its first one.
template <class Equalizer, class Pairs>
void run(const Job& job, int64_t vector, int64_t end, int64_t* counts) {
  const int64_t per_channel = job.integer("vectors_per_channel");
  Datapath path(job), uncounted = path;
  Chunk chunk(job);
  Inputs inputs(job, chunk);
  Front<std::is_same_v<Pairs, ShortPairs>> front(job, chunk, inputs);
  Equalizer equalizer(job, chunk, front.equalizers());
  Fusion fusion(job, chunk);
  std::vector<Equalized> estimates(chunk.tiles());

  while (vector < end) {
    const int64_t channel = vector / per_channel, stop = std::min(end, (channel + 1) * per_channel);
    Datapath& channel_path = vector % per_channel == 0 ? path : uncounted;
    inputs.open_channel(channel);
    fusion.choose(inputs.modulations());
    for (int e = 0; e < front.equalizers(); ++e) {
      equalizer.prepare(channel_path, e, front.gram(channel_path, e));
    }
    for (; vector < stop; vector += chunk.count) {
      inputs.open_chunk(vector, std::min<int64_t>(kChunk, stop - vector));
      fusion.clear();
      for (int e = 0; e < front.equalizers(); ++e) {
        equalizer.equalize(path, e, front.mrc(path, e), estimates.data());
        fusion.weigh(path, estimates.data());
      }
      fusion.write(path, vector);
    }
  }
  path.add_counts(counts);
}

template <class Pairs>
void run_algorithm(std::string_view algorithm, const Job& job, int64_t first, int64_t end,
                   int64_t* counts) {
  if (algorithm == "lama") return run<Lama<Pairs>, Pairs>(job, first, end, counts);
  if (algorithm == "lmmse" || algorithm == "zf") return run<Lmmse, Pairs>(job, first, end, counts);
  if (algorithm == "lama_lmmse") return run<LamaLmmse, Pairs>(job, first, end, counts);
  throw std::invalid_argument("there is no algorithm " + std::string(algorithm));
}

}  // namespace

extern "C" const char* lamafd_signals() { return kSignalNames; }

// Equalizes vectors `first` to `end` - 1, and adds their saturations to `counts`, in the order of
// lamafd_signals. Returns null, or what went wrong.
extern "C" const char* lamafd_run(const char* algorithm, const char* labels, void* const* addresses,
                                  int64_t first, int64_t end, int64_t* counts) {
  try {
    const Job job(labels, addresses);
    if (job.flag("short_pairs")) {
      run_algorithm<ShortPairs>(algorithm, job, first, end, counts);
    } else {
      run_algorithm<LongPairs>(algorithm, job, first, end, counts);
    }
    return nullptr;
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::invalid_argument& error) {
    static thread_local std::string fault;
    fault = error.what();
    return fault.c_str();
  }
}
