// The clock of lamafd_slots_tb on Verilator, which runs faster without delays in the sources.
#include "Vlamafd_slots_tb.h"
#include "verilated.h"

int main(int count, char** arguments) {
  VerilatedContext context;
  context.commandArgs(count, arguments);
  context.traceEverOn(true);
  Vlamafd_slots_tb bench(&context);
  for (bench.ap_clk = 0; !context.gotFinish(); bench.ap_clk = !bench.ap_clk) {
    bench.eval();
    context.timeInc(5);
  }
  bench.final();
  return 0;
}
