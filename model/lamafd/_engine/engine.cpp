// The bit-true model, with a channel in each lane of a register. This file is its entry point.
//
// An equalizer is a class in a file of its own, with a line in `run_algorithm`:
//   Equalizer(job, batch, rotation)      one instance serves a design's equalizers in turn
//   prepare(path, equalizer, channel)    takes G and N0, once for each batch
//   equalize(path, mrc, estimates)       takes a chunk's m, and gives z and rho
#include <new>

#include "front.hpp"
#include "fusion.hpp"
#include "lama.hpp"
#include "lama_lmmse.hpp"

namespace {

template <class Equalizer>
void run(const Job& job, int64_t first, int64_t end, int64_t* counts) {
  Datapath path(job);
  Batch batch(job, first, end);
  Inputs inputs(job, batch);
  Front front(job, batch, inputs);
  Rotation rotation(job, batch, front.equalizers());
  Equalizer equalizer(job, batch, rotation);
  Fusion fusion(job, batch);
  std::vector<Equalized> estimates(batch.tiles());

  while (batch.advance()) {
    inputs.open_batch();
    fusion.open_batch(inputs.modulations());
    for (int e = 0; e < front.equalizers(); ++e) {
      equalizer.prepare(path, e, front.compute(path, e));
      for (int n = 0; n < batch.vectors; n += kChunk) {
        batch.open_chunk(n);
        rotation.open_chunk(e);
        equalizer.equalize(path, front.mrc(), estimates.data());
        fusion.weigh(path, e, rotation.turned_back(path, estimates.data()));
        if (e + 1 == front.equalizers()) fusion.write(path);
      }
    }
  }
  path.add_counts(counts);
}

__attribute__((noinline)) void run_algorithm(std::string_view algorithm, const Job& job,
                                             int64_t first, int64_t end, int64_t* counts) {
  if (algorithm == "lama") return run<Lama>(job, first, end, counts);
  if (algorithm == "lmmse" || algorithm == "zf") return run<Lmmse>(job, first, end, counts);
  if (algorithm == "lama_lmmse") return run<LamaLmmse>(job, first, end, counts);
  throw std::invalid_argument("there is no algorithm " + std::string(algorithm));
}

}  // namespace

extern "C" const char* lamafd_signals() { return kSignalNames; }

// Equalizes vectors `first` to `end` - 1, and adds their saturations to `counts`, in the order of
// lamafd_signals. Returns null, or what went wrong.
extern "C" const char* lamafd_run(const char* algorithm, const char* labels, void* const* addresses,
                                  int64_t first, int64_t end, int64_t* counts) {
  try {
    const RoundingDown rounding;
    const Job job(labels, addresses);
    run_algorithm(algorithm, job, first, end, counts);
    return nullptr;
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::invalid_argument& error) {
    static thread_local std::string fault;
    fault = error.what();
    return fault.c_str();
  }
}
