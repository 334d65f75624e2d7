// Runs golden vectors through the kernel, one call a clock cycle, and checks every output bit.
//
//   testbench VECTOR_DIR [DUMP_FILE [STALL_SEED [LATENCY]]]
//
// DUMP_FILE gets the beats of z. A grid's measurements go beside it: to dump_measurements.hex, if
// it is dump.hex. LATENCY is the cycles in each stage's pipeline. A seed other than 0 adds random
// idle cycles and back-pressure, and draws each stream's latency from 0 to LATENCY. Exit status: 0
// all equal, 1 not, 2 bad input.
#include <iomanip>
#include <map>

#include "bench.hpp"

namespace {

using namespace bench;

// The stages' trips leave out the cycles in which they wait for each other. This counts them too,
// over the second half of the run.
void report_pace(const std::vector<long>& calls_at_beat) {
  const size_t vectors = calls_at_beat.size() / lamafd::kUserBeats / 2;
  if (vectors == 0) return;
  const long calls = calls_at_beat.back() - calls_at_beat.rbegin()[vectors * lamafd::kUserBeats];
  std::cout << "trips a vector: whole_kernel " << static_cast<double>(calls) / vectors << "\n";
}

void write_dump(std::string path, const Sink& sink) {
  const size_t name = path.rfind('/') + 1, dot = path.rfind('.');
  if (sink.name != "z")
    path.insert(dot > name && dot < path.size() ? dot : path.size(), "_" + sink.name);
  std::vector<int> widths = sink.widths.data;
  widths.insert(widths.end(), sink.widths.user.begin(), sink.widths.user.end());
  widths.push_back(1);  // TLAST
  std::ofstream file(path);
  file << std::hex << std::setfill('0');
  for (const Line& line : sink.results) {
    for (size_t i = 0; i < line.size(); ++i) {
      file << std::setw((widths[i] + 3) / 4) << line[i] << (i + 1 < line.size() ? ' ' : '\n');
    }
  }
  if (!file.flush()) refuse("cannot write " + path + ". Check the folder and its free space.");
}

// A stage's trips estimate its cycles. Of a stage's instances, the busiest counts.
void report_trips(size_t beats) {
  std::map<std::string, long> busiest;
  for (const auto& instance : lamafd::simulation::settings().trips) {
    long& most = busiest[instance.first.first];
    if (instance.second > most) most = instance.second;
  }
  for (const auto& stage : busiest) {
    std::cout << "trips a vector: " << stage.first << " "
              << static_cast<double>(stage.second) * lamafd::kUserBeats / beats << "\n";
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2 || argc > 5)
    refuse("usage: testbench VECTOR_DIR [DUMP_FILE [STALL_SEED [LATENCY]]]");
  const unsigned seed = argc > 3 ? std::strtoul(argv[3], nullptr, 10) : 0;
  set_latency(argc > 4 ? std::atoi(argv[4]) : kUsualLatency, seed);
  const Run run = simulate(argv[1], seed, [](unsigned active, auto& in, auto& out) {
    call_top(active, in, out);
    return false;
  });
  for (const Sink& sink : run.sinks) {
    if (argc > 2) write_dump(argv[2], sink);
  }
  const Sink& z = run.sinks.front();
  report_pace(z.calls_at_beat);
  if (!z.results.empty()) report_trips(z.results.size());
  return report_verdict(run) ? 0 : 1;
}
