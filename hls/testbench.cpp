// Runs golden vectors through the kernel, one call a clock cycle, and checks every output bit.
//
//   testbench VECTOR_DIR [DUMP_FILE [STALL_SEED]]
//
// A seed adds random idle cycles and back-pressure. Exit status: 0 all equal, 1 not, 2 bad input.
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "stage.hpp"
#include "testbench_ports.hpp"

namespace {

using lamafd::kClusters;
using lamafd::kTagBits;
using Line = std::vector<uint64_t>;  // one beat's fields: TDATA's, then TUSER's, then TLAST

[[noreturn]] void refuse(const std::string& message) {
  std::cerr << "error: " << message << "\n";
  std::exit(2);
}

std::vector<Line> read_lines(const std::string& path, size_t fields) {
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

template <class Beat>
Beat pack(const std::vector<int>& widths, const Line& line) {
  Beat beat;
  beat.data = 0;
  int lsb = 0;
  for (size_t i = 0; i < widths.size(); lsb += widths[i++]) {
    beat.data.range(lsb + widths[i] - 1, lsb) = static_cast<unsigned>(line[i]);
  }
  beat.keep = -1;
  beat.strb = -1;
  beat.last = line.back() != 0;
  return beat;
}

Line unpack(const std::vector<int>& widths, lamafd::ZBeat beat) {
  Line line;
  for (size_t i = 0; i + 1 < widths.size(); ++i) {
    line.push_back(beat.data.range(widths[i] - 1, 0).to_uint64());
    beat.data >>= widths[i];
  }
  const uint64_t user = beat.user.to_uint64();
  // The top field keeps TDATA's padding, so that stray bits there show.
  line.insert(line.end(), {beat.data.to_uint64(), user % (1 << kTagBits), (user >> kTagBits) & 1,
                           user >> (kTagBits + 1), beat.last.to_uint64()});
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

template <class Beat>
struct Source {
  std::string name;
  std::vector<Beat> beats;
  Pauses pauses;
  size_t sent;

  // True if the port moved, or is only waiting for this source.
  bool feed(hls::stream<Beat>& port) {
    const bool paused = pauses.next();
    if (sent == beats.size() || !port.empty()) return false;
    if (!paused) port.write(beats[sent++]);
    return true;
  }

  bool report_if_stalled() const {
    if (sent == beats.size()) return false;
    std::cout << "stream " << name << " stalled after " << sent << " of " << beats.size()
              << " beats\n";
    return true;
  }
};

// The stages' trips leave out the cycles in which they wait for each other. This counts them too,
// over the second half of the run.
void report_pace(const std::vector<long>& calls_at_beat) {
  const size_t vectors = calls_at_beat.size() / lamafd::kUsers / 2;
  if (vectors == 0) return;
  const long calls = calls_at_beat.back() - calls_at_beat.rbegin()[vectors * lamafd::kUsers];
  std::cout << "trips a vector: whole_kernel " << static_cast<double>(calls) / vectors << "\n";
}

// What the kernel gives for the stimulus in `folder`, until it falls silent or passes `most` beats.
std::vector<Line> simulate(const std::string& folder, unsigned seed, size_t most, bool& stalled) {
  std::vector<Source<lamafd::HBeat>> h_sources;
  std::vector<Source<lamafd::YBeat>> y_sources;
  for (int c = 0; c < kClusters; ++c) {
    h_sources.push_back({"h_" + std::to_string(c), {}, Pauses(seed * (2 * c + 2)), 0});
    y_sources.push_back({"y_" + std::to_string(c), {}, Pauses(seed * (2 * c + 3)), 0});
    for (const Line& line :
         read_lines(folder + "/" + h_sources[c].name + ".hex", kHWidths.size() + 1)) {
      h_sources[c].beats.push_back(pack<lamafd::HBeat>(kHWidths, line));
    }
    for (const Line& line :
         read_lines(folder + "/" + y_sources[c].name + ".hex", kYWidths.size() + 2)) {
      y_sources[c].beats.push_back(pack<lamafd::YBeat>(kYWidths, line));
      y_sources[c].beats.back().user = static_cast<unsigned>(line[kYWidths.size()]);
    }
  }

  hls::stream<lamafd::HBeat> h[kClusters];
  hls::stream<lamafd::YBeat> y[kClusters];
  hls::stream<lamafd::ZBeat> z;
  Pauses back_pressure(seed);
  std::vector<Line> results;
  std::vector<long> calls_at_beat;
  long calls = 0;
  for (long silence = 0; silence < kPatience && results.size() <= most; ++silence) {
    for (int c = 0; c < kClusters; ++c) {
      if (h_sources[c].feed(h[c])) silence = 0;
      if (y_sources[c].feed(y[c])) silence = 0;
    }
    call_lamafd_top(h, y, z);
    ++calls;
    const bool paused = back_pressure.next();
    if (!z.empty()) {
      if (!paused) {
        results.push_back(unpack(kZWidths, z.read()));
        calls_at_beat.push_back(calls);
      }
      silence = 0;
    }
  }
  for (int c = 0; c < kClusters; ++c) {
    stalled |= h_sources[c].report_if_stalled();
    stalled |= y_sources[c].report_if_stalled();
  }
  report_pace(calls_at_beat);
  return results;
}

void write_dump(const std::string& path, const std::vector<Line>& results) {
  std::vector<int> widths = kZWidths;
  widths.insert(widths.end(), {kTagBits, 1, 1, 1});
  std::ofstream file(path);
  file << std::hex << std::setfill('0');
  for (const Line& line : results) {
    for (size_t i = 0; i < line.size(); ++i) {
      file << std::setw((widths[i] + 3) / 4) << line[i] << (i + 1 < line.size() ? ' ' : '\n');
    }
  }
  if (!file.flush()) refuse("cannot write " + path + ". Check the folder and its free space.");
}

long count_mismatches(const std::vector<Line>& expected, const std::vector<Line>& results) {
  long mismatches = 0;
  for (size_t beat = 0; beat < expected.size() && beat < results.size(); ++beat) {
    for (size_t i = 0; i < kZNames.size(); ++i) {
      if (expected[beat][i] != results[beat][i] && mismatches++ == 0) {
        std::cout << "first mismatch: vector " << beat / lamafd::kUsers << ", user "
                  << beat % lamafd::kUsers << ", " << kZNames[i] << std::hex << ": expected "
                  << expected[beat][i] << ", got " << results[beat][i] << std::dec << "\n";
      }
    }
  }
  return mismatches;
}

// A stage's trips estimate its cycles. Of a stage's instances, the busiest counts.
void report_trips(size_t beats) {
  std::map<std::string, long> busiest;
  for (const auto& instance : lamafd::trips()) {
    long& most = busiest[instance.first.first];
    if (instance.second > most) most = instance.second;
  }
  for (const auto& stage : busiest) {
    std::cout << "trips a vector: " << stage.first << " "
              << static_cast<double>(stage.second) * lamafd::kUsers / beats << "\n";
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2 || argc > 4) refuse("usage: testbench VECTOR_DIR [DUMP_FILE [STALL_SEED]]");
  const std::string folder = argv[1];
  const unsigned seed = argc > 3 ? std::strtoul(argv[3], nullptr, 10) : 0;
  const std::vector<Line> expected = read_lines(folder + "/expected.hex", kZNames.size());

  bool stalled = false;
  const std::vector<Line> results = simulate(folder, seed, expected.size(), stalled);
  if (argc > 2) write_dump(argv[2], results);
  if (!results.empty()) report_trips(results.size());

  const long mismatches = count_mismatches(expected, results);
  const bool passed =
      !stalled && !expected.empty() && results.size() == expected.size() && mismatches == 0;
  std::cout << (passed ? "PASS: " : "FAIL: ") << results.size() << " of " << expected.size()
            << " output beats, " << mismatches << " mismatches\n";
  return passed ? 0 : 1;
}
