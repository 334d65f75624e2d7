// What a layer sent on one pilot, in both symbols of a position: TS 38.211 6.4.1.1.1.1, with
// c_init = 2^17 (14 slot + symbol + 1)(2 scrambling_id + 1) + 2 scrambling_id + n_scid.
//
//   step                   what is ready
//   MULTIPLY_LATENCY       the high bits of the first symbol's c_init
//   MULTIPLY_LATENCY + 1   both symbols' c_init
//   MULTIPLY_LATENCY + 2   their bits x2(2m) and x2(2m + 1), from which quadrants_o follows
module lamafd_dmrs_quadrants
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input gold_state_t gold_i,  // at the bit 2m, for the pilot m
    input logic [FRAME_SYMBOL_W-1:0] symbols_i,  // 14 slot + symbol + 1, for the first symbol
    input logic [SCRAMBLING_ID_W-1:0] scrambling_id_i,
    input logic n_scid_i,
    input logic double_i,
    input logic [POSITION_SYMBOLS-1:0] negated_i,  // by the cover codes
    output logic [POSITION_SYMBOLS*QUADRANT_W-1:0] quadrants_o
);
  localparam int LOW_W = SCRAMBLING_ID_W + 1;
  localparam int HIGH_W = GOLD_REGISTER_W - LOW_W;

  logic [GOLD_REGISTER_W-1:0] x1, mask, next_mask, unused_x1;
  logic [HIGH_W-1:0] factor, late_factor, product, unused_product;
  logic [2*HIGH_W-1:0] high_masks;
  logic [1:0] low_bits, late_low_bits;
  logic [POSITION_SYMBOLS-1:0] negated;
  logic has_second, unused_bits;

  assign {mask, x1} = gold_i;
  assign factor = HIGH_W'({scrambling_id_i, 1'b1});
  assign unused_bits = ^x1;

  lamafd_gold_step u_next (
      .state_i(gold_i),
      .state_o({next_mask, unused_x1})
  );
  // Only the product's low bits count, so the operands' signs do not matter.
  lamafd_multiply #(
      .LEFT_W (HIGH_W),
      .RIGHT_W(HIGH_W)
  ) u_product (
      .clk_i,
      .advance_i(1'b1),
      .left_i(HIGH_W'(symbols_i)),
      .right_i(factor),
      .product_o({unused_product, product})
  );

  // The part of c(2m) and c(2m + 1) that both symbols share.
  always_ff @(posedge clk_i) begin
    low_bits[0] <= x1[0] ^ (^(mask[LOW_W-1:0] &{scrambling_id_i, n_scid_i}));
    low_bits[1] <= x1[1] ^ (^(next_mask[LOW_W-1:0] &{scrambling_id_i, n_scid_i}));
  end

  // Above its taps, the next mask is this one shifted up.
  logic [HIGH_W:0] late_mask;
  logic [POSITION_SYMBOLS*HIGH_W-1:0] high_q;
  logic unused_next;

  assign unused_next = ^next_mask;
  assign high_masks  = {late_mask[HIGH_W-1:0], late_mask[HIGH_W:1]};

  lamafd_delay #(
      .WIDTH(HIGH_W),
      .DEPTH(MULTIPLY_LATENCY),
      .FAST (1)
  ) u_factor (
      .clk_i,
      .advance_i(1'b1),
      .data_i(factor),
      .data_o(late_factor)
  );
  lamafd_delay #(
      .WIDTH(HIGH_W + 1),
      .DEPTH(MULTIPLY_LATENCY + 1),
      .FAST (1)
  ) u_mask (
      .clk_i,
      .advance_i(1'b1),
      .data_i(mask[GOLD_REGISTER_W-1:LOW_W-1]),
      .data_o(late_mask)
  );
  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(MULTIPLY_LATENCY + 1)
  ) u_low_bits (
      .clk_i,
      .advance_i(1'b1),
      .data_i(low_bits),
      .data_o(late_low_bits)
  );
  lamafd_delay #(
      .WIDTH(POSITION_SYMBOLS + 1),
      .DEPTH(MULTIPLY_LATENCY + 2)
  ) u_covers (
      .clk_i,
      .advance_i(1'b1),
      .data_i({double_i, negated_i}),
      .data_o({has_second, negated})
  );

  always_ff @(posedge clk_i) high_q <= {product + late_factor, product};

  for (genvar half = 0; half < POSITION_SYMBOLS; half++) begin : g_half
    logic [1:0] high_bits_q, c;

    always_ff @(posedge clk_i) begin
      for (int n = 0; n < 2; n++) begin
        high_bits_q[n] <= ^(high_q[half*HIGH_W+:HIGH_W] & high_masks[n*HIGH_W+:HIGH_W]);
      end
    end

    // c(2m) negates the real part, and c(2m + 1) the imaginary part.
    assign c = high_bits_q ^ late_low_bits;
    assign quadrants_o[half*QUADRANT_W+:QUADRANT_W] =
        half == 0 || has_second ? {c[1] ^ negated[half], ^c} : '0;
  end
endmodule
