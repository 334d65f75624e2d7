// An exact adder tree with a register at each level. Latency $clog2(TERMS).
module lamafd_sum #(
    parameter int TERMS = 3,
    parameter int WIDTH = 8,
    parameter int SIGNED = 1,
    parameter int ALTERNATE = 0  // subtract the odd terms
) (
    input logic clk_i,
    input logic advance_i,
    input logic [TERMS*WIDTH-1:0] terms_i,
    output logic [WIDTH+$clog2(TERMS)-1:0] sum_o
);
  import lamafd_types_pkg::*;

  localparam int LEVELS = $clog2(TERMS);

  if (ALTERNATE != 0 && SIGNED == 0) begin : g_bad_sign
    initial $fatal(1, "ALTERNATE needs SIGNED, since a difference can be negative.");
  end

  for (genvar level = 0; level <= LEVELS; level++) begin : g_level
    for (genvar node = 0; node < ceil_div(TERMS, 1 << level); node++) begin : g_node
      localparam int NODE_W = WIDTH + level;
      logic [NODE_W-1:0] total;

      if (level == 0) begin : g_leaf
        assign total = terms_i[node*WIDTH+:WIDTH];
      end else begin : g_adder
        logic [NODE_W-2:0] even, odd;
        logic [NODE_W-1:0] left, right, total_q;

        assign even = g_level[level-1].g_node[2*node].total;
        if (2 * node + 1 < ceil_div(TERMS, 1 << (level - 1))) begin : g_pair
          assign odd = g_level[level-1].g_node[2*node+1].total;
        end else begin : g_single
          assign odd = '0;
        end
        assign left  = {SIGNED != 0 && even[NODE_W-2], even};
        assign right = {SIGNED != 0 && odd[NODE_W-2], odd};
        always_ff @(posedge clk_i) begin
          if (advance_i) total_q <= ALTERNATE != 0 && level == 1 ? left - right : left + right;
        end
        assign total = total_q;
      end
    end
  end

  if (LEVELS == 0) begin : g_no_registers
    logic unused_clock;
    assign unused_clock = clk_i & advance_i;
  end

  if (TERMS < 1) begin : g_bad_terms
    initial $fatal(1, "TERMS must be at least 1.");
  end else begin : g_root
    assign sum_o = g_level[LEVELS].g_node[0].total;
  end
endmodule
