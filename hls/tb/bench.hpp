// What the testbenches share: vector files, random pauses, and the run of one folder of vectors.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <iostream>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "pipeline.hpp"
#include "testbench_ports.hpp"

namespace bench {

using Line = std::vector<uint64_t>;  // one beat's fields: TDATA's, then TUSER's, then TLAST

[[noreturn]] inline void refuse(const std::string& message) {
  std::cerr << "error: " << message << "\n";
  std::exit(2);
}

inline std::vector<Line> read_lines(const std::string& path, size_t fields) {
  std::ifstream file(path);
  if (!file) refuse("cannot read " + path + ". Give a folder that `lamafd vectors` wrote.");
  std::vector<Line> lines;
  std::string text;
  for (int number = 1; std::getline(file, text); ++number) {
    std::istringstream tokens(text.substr(0, text.find("//")));
    Line line;
    for (uint64_t value; tokens >> std::hex >> value;) line.push_back(value);
    if (line.empty() && tokens.eof()) continue;
    if (line.size() != fields || !tokens.eof()) {
      refuse(path + ", line " + std::to_string(number) + ": expected " + std::to_string(fields) +
             " hex fields. Generate the vectors for this design.");
    }
    lines.push_back(line);
  }
  return lines;
}

template <class Word>
void pack(const std::vector<int>& widths, const Line& line, size_t field, Word& word) {
  int lsb = 0;
  word = 0;
  for (int width : widths) {
    word.range(lsb + width - 1, lsb) = static_cast<unsigned>(line[field++]);
    lsb += width;
  }
}

// AMD's beat has no TUSER if that has no bits.
template <class Beat>
void pack_user(const Widths&, const Line&, Beat&, std::false_type) {}

template <class Beat>
void pack_user(const Widths& widths, const Line& line, Beat& beat, std::true_type) {
  pack(widths.user, line, widths.data.size(), beat.user);
}

template <class Beat, class HasUser>
Beat pack(const Widths& widths, const Line& line, HasUser has_user) {
  Beat beat;
  pack(widths.data, line, 0, beat.data);
  pack_user(widths, line, beat, has_user);
  beat.keep = -1;
  beat.strb = -1;
  beat.last = line.back() != 0;
  return beat;
}

// The top field keeps the padding, so that stray bits there show.
template <class Word>
void unpack(const std::vector<int>& widths, Word word, Line& line) {
  for (size_t i = 0; i + 1 < widths.size(); ++i) {
    line.push_back(word.range(widths[i] - 1, 0).to_uint64());
    word >>= widths[i];
  }
  line.push_back(word.to_uint64());
}

inline Line unpack(const lamafd::ZBeat& beat) {
  Line line;
  unpack(kZWidths.data, beat.data, line);
  unpack(kZWidths.user, beat.user, line);
  line.push_back(beat.last.to_uint64());
  return line;
}

// Pauses in runs, some long enough to fill every buffer upstream.
class Pauses {
 public:
  explicit Pauses(unsigned seed) : enabled_(seed != 0), random_(seed) {}

  bool next() {
    if (enabled_ && left_-- == 0) {
      paused_ = !paused_;
      left_ = random_() % (random_() % 256 == 0 ? 512 : paused_ ? 2 : 16);
    }
    return paused_;
  }

 private:
  bool enabled_, paused_ = false;
  unsigned left_ = 0;
  std::mt19937 random_;
};

// A guess at the pipeline that Vitis gives a stage, and the longest that kPatience allows for.
constexpr int kUsualLatency = 8, kMostLatency = 32;

// With a seed, each stream has its own latency, so that a stage's outputs are skewed.
inline void set_latency(int most, unsigned seed) {
  if (most < 0 || most > kMostLatency) {
    refuse("the latency must be 0 to " + std::to_string(kMostLatency) + " cycles.");
  }
  lamafd::simulation::settings().latency = [=, random = std::mt19937(seed)]() mutable {
    return seed == 0 ? most : static_cast<int>(random() % (most + 1));
  };
}

// Feeds one input port from its file.
struct Source {
  std::string name;
  std::vector<Line> beats;
  Pauses pauses;
  std::function<bool()> port_is_free;
  std::function<void(const Line&)> write;
  size_t sent;

  // True if the port moved, or is only waiting for this source.
  bool feed() {
    const bool paused = pauses.next();
    if (sent == beats.size() || !port_is_free()) return false;
    if (!paused) write(beats[sent++]);
    return true;
  }

  bool report_if_stalled() const {
    if (sent == beats.size()) return false;
    std::cout << "stream " << name << " stalled after " << sent << " of " << beats.size()
              << " beats\n";
    return true;
  }
};

struct Run {
  std::vector<Line> expected, results;
  std::vector<long> calls_at_beat;
  bool stalled = false;
};

// Feeds the stimulus in `folder` to `call(active, in, z)`, until it falls silent or gives a beat
// too many. `call` runs one clock cycle, and returns true if it knows that beats are under way.
template <class Call>
Run simulate(const std::string& folder, unsigned seed, Call call) {
  Run run;
  run.expected = read_lines(folder + "/expected.hex", kZNames.size());
  const std::vector<Line> mask = read_lines(folder + "/active_clusters.hex", 1);
  if (mask.size() != 1) refuse(folder + "/active_clusters.hex must hold one word.");
  InputPorts in;
  std::vector<Source> sources;
  in.for_each([&](const std::string& name, auto& port, const Widths& widths, auto has_user) {
    const size_t fields = widths.data.size() + widths.user.size() + 1;
    const auto write = [=, &port](const Line& line) {
      port.write(pack<decltype(port.read())>(widths, line, has_user));
    };
    sources.push_back({name, read_lines(folder + "/" + name + ".hex", fields),
                       Pauses(seed * (sources.size() + 2)), [&port] { return port.empty(); }, write,
                       0});
  });

  hls::stream<lamafd::ZBeat> z;
  Pauses back_pressure(seed);
  const long patience = kPatience + lamafd::kGiveUpCycles;
  for (long calls = 1, silence = 0; silence < patience && run.results.size() <= run.expected.size();
       ++calls, ++silence) {
    for (Source& source : sources) {
      if (source.feed()) silence = 0;
    }
    if (call(static_cast<unsigned>(mask[0][0]), in, z)) silence = 0;
    const bool paused = back_pressure.next();
    if (!z.empty()) {
      if (!paused) {
        run.results.push_back(unpack(z.read()));
        run.calls_at_beat.push_back(calls);
      }
      silence = 0;
    }
  }
  for (const Source& source : sources) run.stalled |= source.report_if_stalled();
  return run;
}

inline long count_mismatches(const std::vector<Line>& expected, const std::vector<Line>& results) {
  long mismatches = 0;
  for (size_t beat = 0; beat < expected.size() && beat < results.size(); ++beat) {
    for (size_t i = 0; i < kZNames.size(); ++i) {
      if (expected[beat][i] != results[beat][i] && mismatches++ == 0) {
        std::cout << "first mismatch: vector " << beat / lamafd::kUserBeats << ", user "
                  << beat % lamafd::kUserBeats * lamafd::kUsersPerBeat + kZUserLanes[i] << ", "
                  << kZNames[i] << std::hex << ": expected " << expected[beat][i] << ", got "
                  << results[beat][i] << std::dec << "\n";
      }
    }
  }
  return mismatches;
}

inline bool report_verdict(const Run& run) {
  const long mismatches = count_mismatches(run.expected, run.results);
  const bool passed = !run.stalled && !run.expected.empty() &&
                      run.results.size() == run.expected.size() && mismatches == 0;
  std::cout << (passed ? "PASS: " : "FAIL: ") << run.results.size() << " of " << run.expected.size()
            << " output beats, " << mismatches << " mismatches\n";
  return passed;
}

}  // namespace bench
