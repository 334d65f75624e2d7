// Passes the data vectors on to z, and adds up each user's variances. A beat of an opening or a
// closing vector takes the sums away, as a beat of totals. A closing one has bad_frame if any
// vector of its allocation had, or if the opening one was lost.
module lamafd_sum_variances
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_offsets_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input fused_t in_i,
    output logic totals_valid_o,
    input logic totals_ready_i,
    output variance_totals_t totals_o,
    output logic out_valid_o,
    input logic out_ready_i,
    output fused_t out_o
);
  localparam int SUMS_W = USERS_PER_BEAT * VARIANCE_SUM_W;

  logic tone, room;

  assign tone = is_tone(in_i.tag);
  assign out_valid_o = in_valid_i && !tone;
  assign in_ready_o = in_valid_i && (tone ? room : out_ready_i);
  assign out_o = in_i;

  // The sums go round in a ring, once for each vector. One adder would be too long, so the carry
  // into a sum's high bits goes round with it, and is added a vector later.

  variance_totals_t totals;
  logic [SUMS_W-1:0] sums;
  logic [USERS_PER_BEAT*VARIANCE_W-1:0] variances_s1;
  logic [VECTOR_COUNT_W-1:0] vectors_q;
  logic [TAG_W-1:0] tag_s1;
  logic [OWNER_W-1:0] owner_q;
  logic valid_s1, tone_s1, last_s1, bad_frame_s1, empty_q, opened_q, bad_q, spoilt;

  assign spoilt = bad_q || !opened_q || owner_of(tag_s1) != owner_q;

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    logic [VARIANCE_SUM_W:0] front;
    logic [VARIANCE_W:0] added;
    logic [VARIANCE_W-1:0] low;
    logic [VECTOR_COUNT_W-1:0] high, carried;
    logic carry;

    assign {high, carry, low} = empty_q ? '0 : front;
    assign added = {1'b0, low} + {1'b0, variances_s1[user_lane*VARIANCE_W+:VARIANCE_W]};
    assign carried = high + VECTOR_COUNT_W'(carry);
    assign sums[user_lane*VARIANCE_SUM_W+:VARIANCE_SUM_W] = {carried, low};

    lamafd_delay #(
        .WIDTH(VARIANCE_SUM_W + 1),
        .DEPTH(USER_BEATS),
        .FAST (1)
    ) u_ring (
        .clk_i,
        .advance_i(valid_s1),
        .data_i({carried, added}),
        .data_o(front)
    );
  end

  always_ff @(posedge clk_i) begin
    {variances_s1, tag_s1, tone_s1} <= {in_i.variance, in_i.tag, tone};
    {last_s1, bad_frame_s1} <= {in_i.last_user, in_i.bad_frame};
    valid_s1 <= !rst_i && in_ready_o;

    if (valid_s1) begin
      if (is_opening(tag_s1)) {owner_q, bad_q} <= {owner_of(tag_s1), bad_frame_s1};
      else bad_q <= spoilt || bad_frame_s1;
    end

    if (rst_i) {empty_q, opened_q, vectors_q} <= {2'b10, VECTOR_COUNT_W'(0)};
    else if (valid_s1 && last_s1) begin
      empty_q   <= tone_s1;
      vectors_q <= tone_s1 ? '0 : vectors_q + 1'b1;
      if (tone_s1) opened_q <= is_opening(tag_s1);
    end
  end

  assign totals.sums = sums;
  assign totals.vectors = vectors_q;
  assign totals.tag = tag_s1;
  assign totals.bad_frame = bad_frame_s1 || (!is_opening(
      tag_s1
  ) && layers_of(
      tag_s1
  ) != '0 && spoilt);

  // A closing vector and the next opening one find room while lamafd_report divides.
  lamafd_credit #(
      .WIDTH  (VARIANCE_TOTALS_W),
      .LATENCY(2 * USER_BEATS)
  ) u_totals (
      .clk_i,
      .rst_i,
      .room_o(room),
      .reserve_i(in_valid_i && tone && room),
      .in_valid_i(valid_s1 && tone_s1),
      .in_i(totals),
      .out_valid_o(totals_valid_o),
      .out_ready_i(totals_ready_i),
      .out_o(totals_o)
  );
endmodule
