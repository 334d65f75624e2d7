// The clock of lamafd_bench on Verilator.
#include "Vlamafd_bench.h"

int main(int count, char** arguments) {
  Verilated::commandArgs(count, arguments);
  Vlamafd_bench bench;
  for (bool high = false; !Verilated::gotFinish(); high = !high) {
    bench.clk_i = high;
    bench.eval();
  }
  bench.final();
}
