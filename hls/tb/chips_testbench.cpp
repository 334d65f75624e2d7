// Runs golden vectors through the tops for separate chips, over links with random delays.
//
//   chips_testbench VECTOR_DIR...
//
// Cluster 0 goes straight to the root, and the others through a node. The folders run in turn
// without a reset. A folder's lost.hex, if it has one, lists frames to lose: cluster, then frame.
#include <algorithm>
#include <deque>

#include "bench.hpp"

namespace {

using namespace bench;
using Port = hls::stream<lamafd::LinkBeat>;

class Wire {
 public:
  explicit Wire(unsigned seed) : sender_(2 * seed + 1), receiver_(2 * seed + 2) {}

  void lose(const std::vector<Line>& lost, uint64_t cluster) {
    frame_ = 0;
    lost_.clear();
    for (const Line& line : lost) {
      if (line[0] == cluster) lost_.push_back(line[1]);
    }
  }

  // True while a beat only waits for this wire.
  bool carry(Port& from, Port& to) {
    if (!sender_.next() && !from.empty()) {
      const lamafd::LinkBeat beat = from.read();
      if (!std::count(lost_.begin(), lost_.end(), frame_)) beats_.push_back(beat);
      frame_ += beat.last.to_uint();
    }
    const bool due = !beats_.empty() && to.empty();
    if (!receiver_.next() && due) {
      to.write(beats_.front());
      beats_.pop_front();
    }
    return due || !from.empty();
  }

 private:
  Pauses sender_, receiver_;
  std::deque<lamafd::LinkBeat> beats_;
  std::vector<uint64_t> lost_;
  uint64_t frame_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) refuse("usage: chips_testbench VECTOR_DIR...");
  if (kNodeLinks < std::max(kClusters - 1, std::min(kClusters, 2))) {
    refuse("this bench has one node and the root, with too few links. Export without --links.");
  }
  // Wider than any top needs, so that every index below exists in every design.
  Port sent[kClusters], node_in[kNodeLinks + kClusters], node_out, root_in[kNodeLinks + 1];
  std::vector<Wire> wires;
  for (int wire = 0; wire <= kClusters; ++wire) wires.emplace_back(wire);

  const auto call = [&](unsigned active, auto* h, auto* y, auto& z) {
    call_clusters(h, y, sent);
    bool moving = wires[0].carry(sent[0], root_in[0]);
    for (int c = 1; c < kClusters; ++c) moving |= wires[c].carry(sent[c], node_in[c - 1]);
    call_node(active >> 1, node_in, node_out);
    moving |= wires[kClusters].carry(node_out, root_in[1]);
    call_fusion((active & 1) | (active > 1) << 1, root_in, z);
    return moving;
  };

  for (int folder = 1; folder < argc; ++folder) {
    const std::string path = std::string(argv[folder]) + "/lost.hex";
    const std::vector<Line> lost = std::ifstream(path) ? read_lines(path, 2) : std::vector<Line>();
    for (int c = 0; c < kClusters; ++c) wires[c].lose(lost, c);
    if (!report_verdict(simulate(argv[folder], folder, call))) return 1;
  }
  return 0;
}
