// Ends a pipeline that never stalls, and so needs no enable. It is a FIFO with a credit for each of
// its places. A beat takes a credit as it enters the pipeline, so its result always finds a place.
// The credit returns when that result leaves the memory. Latency CREDIT_LATENCY.
module lamafd_credit
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int LATENCY = 3,  // from reserve_i to the result's in_valid_i
    parameter int INTERVAL = 1,  // cycles from one result to the next, at the full rate
    // 0 saves the output register and its cycle, if the reader has little logic at its input.
    parameter int REGISTERED = 1
) (
    input logic clk_i,
    input logic rst_i,
    output logic room_o,  // a credit is left. This is a register
    input logic reserve_i,  // only while room_o
    input logic in_valid_i,  // once for each reserve_i, in any later cycle
    input logic [WIDTH-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [WIDTH-1:0] out_o
);
  // A credit is away for LATENCY + 2 cycles. Addresses wrap for free at a power of two.
  localparam int ADDRESS_W = index_width(ceil_div(LATENCY + 2, max(INTERVAL, 1)));
  localparam int DEPTH = 1 << ADDRESS_W;

  if (LATENCY < 1 || INTERVAL < 1) begin : g_bad_timing
    initial $fatal(1, "LATENCY and INTERVAL must each be at least 1.");
  end

  // A block RAM would be too slow for the logic that follows out_o.
  (* ram_style = "distributed" *) logic [WIDTH-1:0] results[DEPTH];
  logic [ADDRESS_W-1:0] write_address_q, read_address_q;
  logic stored, read, unused_any, unused_room;

  always_ff @(posedge clk_i) begin
    if (in_valid_i) results[write_address_q] <= in_i;

    if (rst_i) begin
      {write_address_q, read_address_q} <= '0;
    end else begin
      if (in_valid_i) write_address_q <= write_address_q + 1'b1;
      if (read) read_address_q <= read_address_q + 1'b1;
    end
  end

  if (REGISTERED != 0) begin : g_registered
    logic out_free;

    assign out_free = !out_valid_o || out_ready_i;
    assign read = stored && out_free;

    always_ff @(posedge clk_i) begin
      if (read) out_o <= results[read_address_q];
      if (rst_i) out_valid_o <= 1'b0;
      else if (out_free) out_valid_o <= stored;
    end
  end else begin : g_direct
    assign read = stored && out_ready_i;
    assign out_valid_o = stored;
    assign out_o = results[read_address_q];
  end

  lamafd_occupancy #(
      .MOST(DEPTH)
  ) u_reserved (
      .clk_i,
      .rst_i,
      .comes_i(reserve_i),
      .goes_i (read),
      .room_o,
      .any_o  (unused_any)
  );
  lamafd_occupancy #(
      .MOST(DEPTH)
  ) u_stored (
      .clk_i,
      .rst_i,
      .comes_i(in_valid_i),
      .goes_i (read),
      .room_o (unused_room),
      .any_o  (stored)
  );
endmodule
