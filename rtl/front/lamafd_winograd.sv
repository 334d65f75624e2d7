// The sums for H^H y, with two multipliers for each complex product. By Winograd's identity,
//   sum((h.re + y.im)(h.im + y.re)) = Re m + p + q,   with p = sum(h.re h.im)
//   sum((h.im + y.im)(h.re - y.re)) = Im m + p - q,   with q = sum(y.re y.im)
// All users share q. All of a channel's vectors share each user's p, which lamafd_gram computes.
//
// The antennas of a beat come as lamafd_cascade takes its terms: the last one first.
module lamafd_winograd
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int SUM_W = 20  // holds m. All sums wrap to it
) (
    input logic clk_i,
    input logic valid_i,  // CASCADE_LATENCY - 2 steps after the last antenna
    input logic first_i,  // the same
    input logic [ANTENNAS_PER_BEAT*USERS*2*H_W-1:0] rows_i,
    input logic [ANTENNAS_PER_BEAT*2*Y_W-1:0] y_i,  // two steps before its rows
    output logic [USERS*2*SUM_W-1:0] sums_o,
    output logic [SUM_W-1:0] q_o
);
  localparam int TERMS = ANTENNAS_PER_BEAT;
  localparam int OPERAND_W = max(H_W, Y_W) + 1;
  // A sign bit drives some twenty pins of each DSP block, so only so many users share a copy of y.
  localparam int SHARING = 4;

  logic [TERMS*2*Y_W-1:0] y[ceil_div(USERS, SHARING)];
  logic [TERMS*Y_W-1:0] all_re, all_im;

  for (genvar group = 0; group < ceil_div(USERS, SHARING); group++) begin : g_group
    logic [TERMS*2*Y_W-1:0] y_s1, y_s2;

    lamafd_copy #(
        .WIDTH(TERMS * 2 * Y_W)
    ) u_y (
        .clk_i,
        .data_i(y_i),
        .data_o(y_s1)
    );
    always_ff @(posedge clk_i) y_s2 <= y_s1;
    assign y[group] = y_s2;
  end

  for (genvar term = 0; term < TERMS; term++) begin : g_sample
    assign {all_im[term*Y_W+:Y_W], all_re[term*Y_W+:Y_W]} = y[0][term*2*Y_W+:2*Y_W];
  end

  lamafd_cascade #(
      .TERMS(TERMS),
      .OPERAND_W(Y_W),
      .SUM_W(SUM_W)
  ) u_q (
      .clk_i,
      .valid_i,
      .first_i,
      .left_i (all_re),
      .right_i(all_im),
      .sum_o  (q_o)
  );

  for (genvar user = 0; user < USERS; user++) begin : g_user
    for (genvar part = 0; part < 2; part++) begin : g_part
      logic [TERMS*OPERAND_W-1:0] left, right;

      for (genvar term = 0; term < TERMS; term++) begin : g_term
        logic signed [H_W-1:0] h_re, h_im;
        logic signed [Y_W-1:0] y_re, y_im;

        assign {h_im, h_re} = rows_i[(term*USERS+user)*2*H_W+:2*H_W];
        assign {y_im, y_re} = y[user/SHARING][term*2*Y_W+:2*Y_W];
        // A DSP block's pre-adder. Its first term's register must be free to go into that block.
        assign left[term*OPERAND_W+:OPERAND_W] =
            OPERAND_W'(y_im) + (part == 0 ? OPERAND_W'(h_re) : OPERAND_W'(h_im));
        assign right[term*OPERAND_W+:OPERAND_W] =
            part == 0 ? OPERAND_W'(h_im) + OPERAND_W'(y_re) : OPERAND_W'(h_re) - OPERAND_W'(y_re);
      end

      lamafd_cascade #(
          .TERMS(TERMS),
          .OPERAND_W(OPERAND_W),
          .SUM_W(SUM_W)
      ) u_sum (
          .clk_i,
          .valid_i,
          .first_i,
          .left_i (left),
          .right_i(right),
          .sum_o  (sums_o[(2*user+part)*SUM_W+:SUM_W])
      );
    end
  end
endmodule
