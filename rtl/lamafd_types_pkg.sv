// The records that pass between blocks, and the latencies that blocks align their data by.
// A complex value is {im, re}. In a vector, element 0 is lowest.
package lamafd_types_pkg;
  import lamafd_pkg::*;

  function automatic int max(input int a, input int b);
    max = a > b ? a : b;
  endfunction

  function automatic int ceil_div(input int amount, input int step);
    ceil_div = (amount + step - 1) / step;
  endfunction

  // Bits of a counter from 0 to count - 1.
  function automatic int index_width(input int count);
    index_width = count > 1 ? $clog2(count) : 1;
  endfunction

  localparam int MULTIPLY_LATENCY = 3;
  localparam int DAMP_LATENCY = DAMPED ? 3 : 0;
  localparam int LLR_LATENCY = MULTIPLY_LATENCY + MODULATION + 3;
  localparam int MANTISSA_LATENCY = 4;
  localparam int RECIPROCAL_LATENCY = MANTISSA_LATENCY + 2;
  localparam int PRECISION_LATENCY = RECIPROCAL_LATENCY + 1;

  function automatic int dot_latency(input int terms);
    dot_latency = MULTIPLY_LATENCY + $clog2(terms) + 1;
  endfunction

  // z - s is carried exactly.
  localparam int RESIDUAL_F = Z_F > S_F ? Z_F : S_F;
  localparam int RESIDUAL_W = (Z_W - Z_F > S_W - S_F ? Z_W - Z_F : S_W - S_F) + 1 + RESIDUAL_F;

  localparam int ENTRY_W = W_W + 2 * A_W;  // {w, a}; Algorithm 1 in FD never reads its constant w
  localparam int HISTORY_W = DAMPED ? INTERFERENCE_W + 2 * V_W : 1;  // {interference, v}
  localparam int GRAM_BEATS = USERS * ceil_div(USERS, NORMALISE_LANES);

  // Sums of all the votes. PD has only one.
  localparam int VOTES_W = WEIGHTED_W + (POOLED ? 0 : $clog2(CLUSTERS));
  localparam int PRECISION_W = RHO_W + (POOLED ? 0 : $clog2(CLUSTERS));

  // What a channel's first beat says of it, for one user.
  localparam int LABEL_W = SEQUENCE_W + 2;  // {sequence, modulation}
  localparam int HEADER_W = SEQUENCE_W + 2 * USERS + N0_W;  // {sequence, modulations, n0}

  typedef struct packed {
    logic saturated;
    logic [SEQUENCE_W-1:0] number;  // the channel's sequence number
    logic [1:0] modulation;
    logic bad_frame;
    logic last;  // the channel's last vector
    logic [TAG_W-1:0] tag;
  } flags_t;

  // One antenna's row of H. The header and bad_frame count on a channel's last row.
  typedef struct packed {
    logic bad_frame;
    logic [HEADER_W-1:0] header;
    logic [USERS*2*H_W-1:0] h;
  } row_t;

  // A beat of y. All but y counts on a vector's last beat.
  typedef struct packed {
    logic bad_frame;
    logic last;
    logic [TAG_W-1:0] tag;
    logic [ANTENNAS_PER_BEAT*2*Y_W-1:0] y;
  } samples_t;

  // Part of a row of G, beside the row's diagonal entry. Lanes past the row's end are 0.
  typedef struct packed {
    logic saturated;
    logic [LABEL_W-1:0] label;
    logic bad_frame;
    logic [N0_W-1:0] n0;
    logic [GRAM_W-1:0] diagonal;
    logic [NORMALISE_LANES*2*GRAM_W-1:0] gram;
  } gram_t;

  // The records below hold one user each.

  typedef struct packed {
    flags_t flags;
    logic [2*MRC_W-1:0] mrc;
  } mrc_t;

  typedef struct packed {
    logic saturated;
    logic [LABEL_W-1:0] label;
    logic bad_frame;
    logic [INTERFERENCE_W-1:0] interference;
    logic [NOISE_W-1:0] noise;
    logic [GAIN_W-1:0] gain;
  } scales_t;

  typedef struct packed {
    flags_t flags;
    logic [NOISE_W-1:0] noise;
    logic [2*X_W-1:0] x;
    logic [HISTORY_W-1:0] history;
    logic [2*S_W-1:0] s;  // the mean that was cancelled to get z
    logic [RHO_W-1:0] rho;
    logic [2*Z_W-1:0] z;
  } estimate_t;

  typedef struct packed {
    flags_t flags;
    logic [NOISE_W-1:0] noise;
    logic [2*X_W-1:0] x;
    logic [HISTORY_W-1:0] history;
    logic [2*RESIDUAL_W-1:0] residual;
    logic [RHO_W-1:0] rho;
    logic [VAR_W-1:0] variance;
    logic [2*S_W-1:0] s;
  } belief_t;

  typedef struct packed {
    flags_t flags;
    logic [RHO_W-1:0] rho;
    logic [2*WEIGHTED_W-1:0] weighted;
  } vote_t;

  typedef struct packed {
    flags_t flags;
    logic [PRECISION_W-1:0] rho;
    logic [2*VOTES_W-1:0] weighted;
  } votes_t;

  // A beat between a cluster and fusion, as TLAST, TUSER and TDATA. Nodes add its signed lanes.
  // FD: {rho, weighted}. PD: a channel's beats of G as {d, gram}, then {0, mrc} for its vectors.
  typedef struct packed {
    logic frame_ends;
    logic [SEQUENCE_W-1:0] number;
    logic [POSITION_W-1:0] position;  // the beats of this channel before this one
    logic last;
    logic bad_frame;
    logic saturated;
    logic [TAG_W-1:0] tag;
    logic [N0_W-1:0] n0;
    logic [1:0] modulation;
    logic [LINK_LANES*LINK_LANE_W-1:0] lanes;
  } link_t;

  // TLAST, TUSER and TDATA of the output port.
  typedef struct packed {
    logic last_user;
    logic bad_frame;
    logic saturated;
    logic [TAG_W-1:0] tag;
    logic [LLRS*LLR_W-1:0] llr;
    logic [VARIANCE_W-1:0] variance;
    logic [2*Z_W-1:0] z;
  } fused_t;

  // The records' widths, since $bits is no constant in Icarus 11.
  localparam int FLAGS_W = 3 + LABEL_W + TAG_W;
  localparam int SCALES_W = 2 + LABEL_W + INTERFERENCE_W + NOISE_W + GAIN_W;
  localparam int LINK_USER_W = SEQUENCE_W + POSITION_W + 3 + TAG_W;
  localparam int LINK_W = 1 + LINK_USER_W + N0_W + 2 + LINK_LANES * LINK_LANE_W;
  localparam int FUSED_W = 3 + TAG_W + LLRS * LLR_W + VARIANCE_W + 2 * Z_W;
endpackage
