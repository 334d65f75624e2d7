// Reads the finished sums of lamafd_correlate, layer by layer, and gives them one at a time with
// the layer's settings. It first shifts the energy up, a bit in each cycle, to find their scale.
//
//   step        what is ready
//   1           the address
//   3           an entry's sums
//   4           one of them
//   5, 6        that sum, shifted by whole bytes and then by bits, and held within +-1
//   7           the correlation
//   GIVEN_AT    the statistic
module lamafd_statistics
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
    parameter int LAYER_W  = index_width(MOST_LAYERS)
) (
    input logic clk_i,
    input logic rst_i,
    input logic setup_valid_i,  // with the next six, for at most two unreleased allocations
    input logic [PHASE_STEP_W-1:0] given_step_i,
    input logic [PRB_NUMBER_W-1:0] last_prb_i,
    input logic [LAYER_W-1:0] layer_i,
    input logic last_layer_i,
    input logic shared_i,
    input dmrs_t dmrs_i,
    input logic summed_i,  // once for each setup, when its sums can be read
    output logic bank_o,
    output logic [LAYER_W-1:0] layer_o,
    output logic [2:0] entry_o,
    input logic [6*LAG_SUM_W-1:0] sums_i,  // far above near, two cycles after their address
    output logic released_o,  // the bank has been read
    output logic out_valid_o,
    input logic out_ready_i,
    output statistic_beat_t out_o
);
  localparam int GIVEN_AT = 8;
  localparam int SETUP_W = PHASE_STEP_W + PRB_NUMBER_W + LAYER_W + 2 + DMRS_W;
  localparam int WORD_W = $clog2(STATISTICS);
  localparam int SUM_MAGNITUDE_W = LAG_SUM_W - 1;  // without its sign
  localparam int AMOUNT_W = $clog2(SUM_MAGNITUDE_W);

  logic [SETUP_W-1:0] setup;
  logic [PHASE_STEP_W-1:0] step;
  logic [PRB_NUMBER_W-1:0] last_prb;
  logic [LAYER_W-1:0] layer;
  logic ends_allocation, shared;
  dmrs_t dmrs;
  logic [WORD_W-1:0] word_q;
  logic [2:0] entry;
  logic [1:0] part;
  logic [4:0] fetching_q;  // the energy, which is word 0
  logic seeking_q, giving_q, silent_q;
  logic has_setup, has_sums, starts, scaled, room, gives, ends;
  logic unused_setup_room, unused_sums_room, unused_setup;

  assign {step, last_prb, layer, ends_allocation, shared, dmrs} = setup;
  assign unused_setup = ^dmrs.cdm_groups;
  assign {entry, part} = word_q;
  assign starts = has_setup && has_sums && fetching_q == '0 && !seeking_q && !giving_q;
  assign gives = giving_q && room;
  assign ends = gives && &word_q;

  lamafd_fifo #(
      .WIDTH(SETUP_W),
      .DEPTH(2 * MOST_LAYERS)
  ) u_setups (
      .clk_i,
      .rst_i,
      .in_valid_i(setup_valid_i),
      .in_ready_o(unused_setup_room),
      .in_i({given_step_i, last_prb_i, layer_i, last_layer_i, shared_i, dmrs_i}),
      .out_valid_o(has_setup),
      .out_ready_i(ends),
      .out_o(setup)
  );
  lamafd_occupancy #(
      .MOST(2 * MOST_LAYERS)
  ) u_summed (
      .clk_i,
      .rst_i,
      .comes_i(summed_i),
      .goes_i (starts),
      .room_o (unused_sums_room),
      .any_o  (has_sums)
  );

  logic [LAG_SUM_W:0] sum_s4;
  logic [SUM_MAGNITUDE_W-1:0]
      energy_q, lost_q;  // the second marks the bits that the shift pushes out
  logic [AMOUNT_W-1:0] amount_q;
  logic [3*LAG_SUM_W-1:0] three;
  logic [1:0] part_s3;
  logic far_s3, absent_s3, absent;

  assign scaled = energy_q[SUM_MAGNITUDE_W-1] || amount_q == AMOUNT_W'(SUM_MAGNITUDE_W - 1);
  assign absent = (giving_q && silent_q) ||
      (entry > 3'd4 && (part == '0 || 2'(entry) > dmrs.last_position));
  assign three = far_s3 ? sums_i[3*LAG_SUM_W+:3*LAG_SUM_W] : sums_i[0+:3*LAG_SUM_W];

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {word_q, fetching_q, seeking_q, giving_q, bank_o, released_o} <= '0;
    end else begin
      if (gives) word_q <= word_q + 1'b1;
      fetching_q <= {fetching_q[3:0], starts};
      seeking_q  <= fetching_q[4] || (seeking_q && !scaled);
      giving_q   <= (seeking_q && scaled) || (giving_q && !ends);
      released_o <= ends && ends_allocation;
      if (released_o) bank_o <= !bank_o;
    end

    if (fetching_q[4]) begin
      {energy_q, amount_q, lost_q} <= {
        sum_s4[SUM_MAGNITUDE_W-1:0], AMOUNT_W'(0), SUM_MAGNITUDE_W'(0)
      };
    end else if (!scaled) begin
      {energy_q, amount_q, lost_q} <= {
        energy_q << 1, amount_q + 1'b1, 1'b1, lost_q[SUM_MAGNITUDE_W-1:1]
      };
    end
    silent_q <= !energy_q[SUM_MAGNITUDE_W-1];

    layer_o  <= layer;
    entry_o  <= entry == 3'd3 || entry == 3'd4 ? entry - 3'd3 : entry;
    // An energy counts both factors, so the correlations are doubled to match it.
    if (absent_s3) sum_s4 <= '0;
    else if (part_s3 == '0) sum_s4 <= {1'b0, three[0+:LAG_SUM_W]};
    else sum_s4 <= {part_s3[1] ? three[2*LAG_SUM_W+:LAG_SUM_W] : three[LAG_SUM_W+:LAG_SUM_W], 1'b0};
  end

  lamafd_delay #(
      .WIDTH(4),
      .DEPTH(3)
  ) u_await_sums (
      .clk_i,
      .advance_i(1'b1),
      .data_i({entry > 3'd2, absent, part}),
      .data_o({far_s3, absent_s3, part_s3})
  );

  logic [CORRELATION_W-1:0] correlation;
  logic [STATISTIC_W-1:0] statistic, given_step, setting_s1, setting;
  logic is_setting, last_layer, unused_correlation, unused_statistic, unused_step;

  localparam int KEPT_F = max(CORRELATION_F + 1, 1);
  localparam int COARSE_W = KEPT_F + 7;

  logic [LAG_SUM_W:0] unlike_sign;
  logic [SUM_MAGNITUDE_W+COARSE_W-1:0] padded;
  logic [COARSE_W-1:0] coarse_s5;
  logic [KEPT_F:0] scaled_s6;
  logic [2:0] fine;
  logic negative_s5, overflows_s5;

  assign unlike_sign = sum_s4 ^ {(LAG_SUM_W + 1) {sum_s4[LAG_SUM_W]}};
  assign padded = {sum_s4[SUM_MAGNITUDE_W-1:0], COARSE_W'(0)};
  assign fine = 3'(amount_q);

  always_ff @(posedge clk_i) begin
    coarse_s5 <= COARSE_W'(padded << {amount_q >> 3, 3'd0} >> SUM_MAGNITUDE_W);
    negative_s5 <= sum_s4[LAG_SUM_W];
    overflows_s5 <= |(unlike_sign &{2'b11, lost_q});
    scaled_s6 <= {
      negative_s5, overflows_s5 ? {KEPT_F{!negative_s5}} : KEPT_F'(coarse_s5 << fine >> 7)
    };
  end

  lamafd_narrow #(
      .IN_W (KEPT_F + 1),
      .IN_F (KEPT_F),
      .OUT_W(CORRELATION_W),
      .OUT_F(CORRELATION_F)
  ) u_correlation (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(scaled_s6),
      .value_o(correlation),
      .saturated_o(unused_correlation)
  );
  lamafd_narrow #(
      .IN_W (CORRELATION_W),
      .IN_F (CORRELATION_F),
      .OUT_W(STATISTIC_W),
      .OUT_F(STATISTIC_F)
  ) u_statistic (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(correlation),
      .value_o(statistic),
      .saturated_o(unused_statistic)
  );
  lamafd_narrow #(
      .IN_W (PHASE_STEP_W),
      .IN_F (PHASE_STEP_F),
      .OUT_W(STATISTIC_W),
      .OUT_F(STATISTIC_F)
  ) u_given_step (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(step),
      .value_o(given_step),
      .saturated_o(unused_step)
  );

  logic [SYMBOL_NUMBER_W-1:0] span;

  assign span = dmrs.last_symbol - dmrs.first_symbol;

  always_ff @(posedge clk_i) begin
    case (entry)
      3'd0: setting_s1 <= STATISTIC_W'(last_prb);
      3'd1: setting_s1 <= STATISTIC_W'(dmrs.last_position);
      3'd2: setting_s1 <= STATISTIC_W'(span);
      3'd3: setting_s1 <= STATISTIC_W'(dmrs.double_symbols);
      3'd4: setting_s1 <= STATISTIC_W'(dmrs.type_2);
      3'd5: setting_s1 <= STATISTIC_W'(shared);
      3'd6: setting_s1 <= STATISTIC_W'(ANTENNAS);
      default: setting_s1 <= given_step;
    endcase
  end

  lamafd_delay #(
      .WIDTH(STATISTIC_W),
      .DEPTH(GIVEN_AT - 1)
  ) u_setting (
      .clk_i,
      .advance_i(1'b1),
      .data_i(setting_s1),
      .data_o(setting)
  );
  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(GIVEN_AT)
  ) u_flags (
      .clk_i,
      .advance_i(1'b1),
      .data_i({&part, ends_allocation}),
      .data_o({is_setting, last_layer})
  );

  statistic_beat_t result;

  assign result.value = is_setting ? setting : statistic;
  assign result.last_layer = last_layer;

  lamafd_pipeline #(
      .WIDTH  (STATISTIC_BEAT_W),
      .LATENCY(GIVEN_AT)
  ) u_results (
      .clk_i,
      .rst_i,
      .in_valid_i(giving_q),
      .in_ready_o(room),
      .result_i  (result),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
