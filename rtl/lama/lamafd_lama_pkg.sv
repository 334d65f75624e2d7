// The latencies and exact widths that LAMA's modules share.
package lamafd_lama_pkg;
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;

  // An equalizer that does not iterate has only some of the modules.
  /* verilator lint_off UNUSEDPARAM */
  localparam int GAIN_LATENCY = TRACKED ? RECIPROCAL_LATENCY : PD ? 1 : 0;
  localparam int A_LATENCY = MULTIPLY_LATENCY + 2;
  localparam int ENTRY_LATENCY = A_LATENCY + (TRACKED ? MULTIPLY_LATENCY + 2 : 0);
  localparam int ROW_SUM_LATENCY = $clog2(ENTRY_LANES) + 2;
  localparam int PRECISION_LATENCY = RECIPROCAL_LATENCY + 1;
  localparam int LOOKUP_LATENCY = 5;
  localparam int POSTERIOR_LATENCY = LOOKUP_LATENCY + 2 * ROTATE_LATENCY;
  localparam int DAMP_LATENCY = DAMPED ? 3 : 0;
  localparam int ROW_LATENCY = dot_latency(LAMA_LANES) + 1;  // of a sweep, after its memory
  localparam int ONSAGER_LATENCY = 2 * SCALE_LATENCY + 1;

  // A row of A s.
  localparam int SWEEP_BEATS = ceil_div(USERS, LAMA_LANES);
  localparam int MATRIX_WORDS = USER_BEATS * SWEEP_BEATS;  // for one user lane
  localparam int AS_W = A_W + S_W + $clog2(2 * LAMA_LANES * SWEEP_BEATS);
  localparam int AS_F = A_F + S_F;
  /* verilator lint_on UNUSEDPARAM */
endpackage
