// The handshakes of a pipeline that never stalls: its valid bits, and the lamafd_credit at its end.
// result_i belongs to the beat that was taken LATENCY cycles ago. in_ready_o is a register.
module lamafd_pipeline #(
    parameter int WIDTH = 8,
    parameter int LATENCY = 3,
    parameter int REGISTERED = 1  // as in lamafd_credit
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [WIDTH-1:0] result_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [WIDTH-1:0] out_o
);
  logic take, result_valid;

  assign take = in_valid_i && in_ready_o;

  lamafd_valid #(
      .DEPTH(LATENCY)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (take),
      .valid_o  (result_valid)
  );
  lamafd_credit #(
      .WIDTH(WIDTH),
      .LATENCY(LATENCY),
      .REGISTERED(REGISTERED)
  ) u_results (
      .clk_i,
      .rst_i,
      .room_o(in_ready_o),
      .reserve_i(take),
      .in_valid_i(result_valid),
      .in_i(result_i),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
