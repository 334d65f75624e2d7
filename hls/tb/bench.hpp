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

template <class Beat>
void unpack_user(const Widths&, const Beat&, Line&, std::false_type) {}

template <class Beat>
void unpack_user(const Widths& widths, const Beat& beat, Line& line, std::true_type) {
  unpack(widths.user, beat.user, line);
}

template <class Beat, class HasUser>
Line unpack(const Widths& widths, const Beat& beat, HasUser has_user) {
  Line line;
  unpack(widths.data, beat.data, line);
  unpack_user(widths, beat, line, has_user);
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

// Drains one output port.
struct Sink {
  std::string name;
  Widths widths;
  std::vector<std::string> fields;
  std::vector<Line> expected, results;
  std::vector<long> calls_at_beat;
};

struct Run {
  std::vector<Sink> sinks;  // z comes first
  bool stalled = false;
};

// Feeds the stimulus in `folder` to `call(active, in, out)`, until it falls silent or gives a beat
// too many. `call` runs one clock cycle, and returns true if it knows that beats are under way.
template <class Call>
Run simulate(const std::string& folder, unsigned seed, Call call) {
  Run run;
  OutputPorts out;
  std::vector<std::function<bool(long)>> drains;  // each is true if its port has a beat
  out.for_each([&](const std::string& name, auto& port, const Widths& widths,
                   const std::vector<std::string>& fields, auto has_user) {
    const std::string file = folder + "/" + (name == "z" ? "expected" : name) + ".hex";
    const size_t number = run.sinks.size();
    run.sinks.push_back({name, widths, fields, read_lines(file, fields.size()), {}, {}});
    Pauses back_pressure(seed * (1 + 1000 * number));
    drains.push_back([=, &run, &port](long calls) mutable {
      const bool paused = back_pressure.next(), offered = !port.empty();
      if (offered && !paused) {
        run.sinks[number].results.push_back(unpack(widths, port.read(), has_user));
        run.sinks[number].calls_at_beat.push_back(calls);
      }
      return offered;
    });
  });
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

  for (long calls = 1, silence = 0;; ++calls, ++silence) {
    bool complete = true, surplus = false;
    for (const Source& source : sources) complete &= source.sent == source.beats.size();
    for (const Sink& sink : run.sinks) {
      complete &= sink.results.size() == sink.expected.size();
      surplus |= sink.results.size() > sink.expected.size();
    }
    if (surplus || silence >= (complete ? kTail : kPatience) + lamafd::kGiveUpCycles) break;
    for (Source& source : sources) {
      if (source.feed()) silence = 0;
    }
    if (call(static_cast<unsigned>(mask[0][0]), in, out)) silence = 0;
    for (auto& drain : drains) {
      if (drain(calls)) silence = 0;
    }
  }
  for (const Source& source : sources) run.stalled |= source.report_if_stalled();
  return run;
}

inline std::string place_of(const Sink& sink, size_t beat, size_t field) {
  std::ostringstream text;
  if (sink.name != "z") {
    text << sink.name << ", beat " << beat << ", " << sink.fields[field];
    return text.str();
  }
  text << "vector " << beat / lamafd::kUserBeats;
  for (int column : kZPlaceColumns) {
    text << ", " << sink.fields[column] << " " << sink.expected[beat][column];
  }
  text << ", user " << beat % lamafd::kUserBeats * lamafd::kUsersPerBeat + kZUserLanes[field]
       << ", " << kZNames[field];
  return text.str();
}

inline bool report_verdict(const Run& run) {
  size_t mismatches = 0, beats = 0, due = 0;
  bool complete = !run.stalled;
  for (const Sink& sink : run.sinks) {
    const std::vector<Line>&expected = sink.expected, &results = sink.results;
    for (size_t beat = 0; beat < expected.size() && beat < results.size(); ++beat) {
      for (size_t i = 0; i < sink.fields.size(); ++i) {
        if (expected[beat][i] != results[beat][i] && mismatches++ == 0) {
          std::cout << "first mismatch: " << place_of(sink, beat, i) << std::hex << ": expected "
                    << expected[beat][i] << ", got " << results[beat][i] << std::dec << "\n";
        }
      }
    }
    complete &= results.size() == expected.size();
    beats += results.size();
    due += expected.size();
  }
  const bool passed = complete && due > 0 && mismatches == 0;
  std::cout << (passed ? "PASS: " : "FAIL: ") << beats << " of " << due << " output beats, "
            << mismatches << " mismatches\n";
  return passed;
}

}  // namespace bench
