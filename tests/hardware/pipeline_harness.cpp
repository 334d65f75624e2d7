// A source with two outputs, each with its reader. Prints the cycles in which the first reads.
//
//   pipeline_harness LATENCY DEPTH CYCLE_FROM_WHICH_THE_SECOND_READS
#include <iostream>

#include "stage.hpp"

namespace {

using namespace lamafd;

void source(hls::stream<int>& first, hls::stream<int>& second) {
  LAMAFD_STAGE();
  write_to(first, 0);
  write_to(second, 0);
}

}  // namespace

int main(int, char** argv) {
  simulation::settings().latency = [=] { return std::atoi(argv[1]); };
  static hls::stream<int> streams[2];
  LAMAFD_SIMULATE_DEPTH(streams, std::atoi(argv[2]))
  const int starts[] = {0, std::atoi(argv[3])};
  for (int cycle = 0; cycle < 20; ++cycle) {
    source(streams[0], streams[1]);
    // The source has seen the streams as they were at the start of this cycle.
    for (int reader = 0; reader < 2; ++reader) {
      if (cycle < starts[reader] || streams[reader].empty()) continue;
      streams[reader].read();
      if (reader == 0) std::cout << "read " << cycle << "\n";
    }
  }
}
