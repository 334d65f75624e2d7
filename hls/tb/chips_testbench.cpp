// Runs golden vectors through the tops for separate chips, over links with random delays.
//
//   chips_testbench VECTOR_DIR...
//
// Cluster 0 goes straight to the root, and the others through a node. The folders run in turn
// without a reset. A folder's lost.hex, if it has one, lists frames to lose: cluster, then frame.
// Its faults.hex lists the four numbers of each Fault, where the node's wire follows the clusters'.
// With that file, only the vectors without bad_frame are compared.
#include "wire.hpp"

namespace {

using namespace bench;
using lamafd::kClusters;

std::vector<Line> lines_if_any(const std::string& path, size_t words) {
  return std::ifstream(path) ? read_lines(path, words) : std::vector<Line>();
}

void excuse_flagged_vectors(Sink& z) {
  const size_t flag = std::find(kZNames.begin(), kZNames.end(), "bad_frame") - kZNames.begin();
  const size_t beats = std::min(z.results.size(), z.expected.size()), each = lamafd::kUserBeats;
  std::cout << "bad_frame by vector: ";
  for (size_t first = 0; first + each <= beats; first += each) {
    const bool flagged = z.results[first + each - 1][flag];
    if (flagged) std::copy_n(&z.expected[first], each, &z.results[first]);
    std::cout << flagged;
  }
  std::cout << "\n";
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) refuse("usage: chips_testbench VECTOR_DIR...");
  if (!kTreeFits) {
    refuse("this bench has one node and the root, with too few links. Export without --links.");
  }
  set_latency(kUsualLatency, 1);
  hls::stream<lamafd::LinkBeat> sent[kClusters], node_in[kNodeLinks + kClusters], first;
  hls::stream<lamafd::SumBeat> node_out, from_node;
  std::vector<Wire<lamafd::LinkBeat>> wires;
  for (int c = 0; c < kClusters; ++c) wires.emplace_back(c);
  Wire<lamafd::SumBeat> node_wire(kClusters);

  const auto call = [&](unsigned active, auto& in, auto& out) {
    call_clusters(in, sent);
    bool moving = wires[0].carry(sent[0], first);
    for (int c = 1; c < kClusters; ++c) moving |= wires[c].carry(sent[c], node_in[c - 1]);
    call_node(active >> 1, node_in, node_out);
    moving |= node_wire.carry(node_out, from_node);
    call_fusion(active & 1, first, active > 1, from_node, out);
    return moving;
  };

  for (int number = 1; number < argc; ++number) {
    const std::string folder = argv[number];
    std::vector<Fault> faults;
    for (const Line& line : lines_if_any(folder + "/faults.hex", 4)) {
      faults.push_back({line[0], line[1], line[2], line[3]});
    }
    const bool excuses = !faults.empty();
    for (const Line& line : lines_if_any(folder + "/lost.hex", 2)) {
      faults.push_back({line[0], line[1], kLose, 0});
    }
    for (auto& wire : wires) wire.spoil(faults);
    node_wire.spoil(faults);

    Run run = simulate(folder, number, call);
    if (excuses) excuse_flagged_vectors(run.sinks.front());
    if (!report_verdict(run)) return 1;
  }
  return 0;
}
