// A map of the pages that a schedule's allocations cover so far. It takes one command at a time,
// and three cycles for each PRB. After a reset it clears itself.
module lamafd_coverage
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    output logic idle_o,  // it falls in the cycle after a command
    input logic test_i,  // whether any of the pages below is covered
    input logic mark_i,  // covers them
    input logic sweep_i,  // gives each PRB's gaps, and clears the map
    input logic [PRB_NUMBER_W-1:0] first_prb_i,
    input logic [PRB_NUMBER_W-1:0] last_prb_i,
    input logic [SYMBOL_MASK_W-1:0] symbols_i,
    output logic overlaps_o,
    output logic gaps_valid_o,
    input logic gaps_ready_i,
    output logic [SYMBOL_MASK_W-1:0] gaps_o
);
  localparam int READ_AT = 2;

  logic [PRB_NUMBER_W-1:0] prb_q;
  logic [SYMBOL_MASK_W-1:0] covered;
  logic [READ_AT:0] step_q;  // one-hot
  logic marks_q, clears_q, gives_q, last_q, acts;

  assign gaps_valid_o = step_q[READ_AT] && gives_q;
  assign gaps_o = ~covered;
  assign acts = step_q[READ_AT] && (gaps_ready_i || !gives_q);

  always_ff @(posedge clk_i) begin
    last_q <= prb_q == (clears_q ? PRB_NUMBER_W'(PRBS - 1) : last_prb_i);

    if (rst_i) begin
      {idle_o, marks_q, clears_q, gives_q, overlaps_o} <= 5'b00100;
      {prb_q, step_q} <= {PRB_NUMBER_W'(0), 3'b001};
    end else if (idle_o) begin
      {marks_q, clears_q, gives_q} <= {mark_i, sweep_i, sweep_i};
      prb_q <= sweep_i ? '0 : first_prb_i;
      if (test_i || mark_i || sweep_i) {idle_o, overlaps_o, step_q} <= 5'b00001;
    end else if (acts) begin
      if ((covered & symbols_i) != '0) overlaps_o <= 1'b1;
      prb_q <= prb_q + 1'b1;
      {idle_o, step_q} <= {last_q, 2'b00, !last_q};
    end else if (!step_q[READ_AT]) begin
      step_q <= step_q << 1;
    end
  end

  lamafd_memory #(
      .WIDTH  (SYMBOL_MASK_W),
      .DEPTH  (PRBS),
      .LATENCY(READ_AT)
  ) u_map (
      .clk_i,
      .write_i(acts && (marks_q || clears_q)),
      .write_address_i(prb_q[index_width(PRBS)-1:0]),
      .data_i(clears_q ? '0 : covered | symbols_i),
      .read_i(step_q[0]),
      .read_address_i(prb_q[index_width(PRBS)-1:0]),
      .data_o(covered)
  );
endmodule
