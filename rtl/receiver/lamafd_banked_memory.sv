// A memory of many block RAMs, with one writer and one reader. data_o follows read_i by
// BANKED_LATENCY cycles, and is 0 without a read. A read sees the writes of earlier cycles.
//
//   1  each group of banks has its own copy of the addresses and the data
//   2  the block RAMs
//   3  a register behind each bank, which is 0 unless that bank was read
//   4  the OR of a group's banks, in one LUT for each bit
//   5  the OR of the groups
module lamafd_banked_memory
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int DEPTH = 5000,
    parameter int ADDRESS_W = DEPTH > 1 ? $clog2(DEPTH) : 1
) (
    input logic clk_i,
    input logic write_i,
    input logic [ADDRESS_W-1:0] write_address_i,
    input logic [WIDTH-1:0] data_i,
    input logic read_i,
    input logic [ADDRESS_W-1:0] read_address_i,
    output logic [WIDTH-1:0] data_o
);
  localparam int BANK_WORDS = 4096;  // the deepest shape in which a block RAM uses all its bits
  localparam int GROUP_BANKS = 6;
  localparam int BANKS = ceil_div(DEPTH, BANK_WORDS);
  localparam int GROUPS = ceil_div(BANKS, GROUP_BANKS);
  localparam int OFFSET_W = BANKS > 1 ? $clog2(BANK_WORDS) : ADDRESS_W;

  function automatic logic [WIDTH-1:0] any_bank(input logic [GROUP_BANKS*WIDTH-1:0] words);
    any_bank = '0;
    for (int n = 0; n < GROUP_BANKS; n++) any_bank = any_bank | words[n*WIDTH+:WIDTH];
  endfunction

  function automatic logic [WIDTH-1:0] any_group(input logic [GROUPS*WIDTH-1:0] words);
    any_group = '0;
    for (int n = 0; n < GROUPS; n++) any_group = any_group | words[n*WIDTH+:WIDTH];
  endfunction

  logic [GROUPS*WIDTH-1:0] groups_s4;

  for (genvar group = 0; group < GROUPS; group++) begin : g_group
    logic [OFFSET_W-1:0] write_offset_s1, read_offset_s1;
    logic [WIDTH-1:0] data_s1, word_s4;
    logic [GROUP_BANKS*WIDTH-1:0] banks_s3;

    lamafd_copy #(
        .WIDTH(2 * OFFSET_W + WIDTH)
    ) u_copy (
        .clk_i,
        .data_i({write_address_i[OFFSET_W-1:0], read_address_i[OFFSET_W-1:0], data_i}),
        .data_o({write_offset_s1, read_offset_s1, data_s1})
    );

    for (genvar member = 0; member < GROUP_BANKS; member++) begin : g_member
      localparam int BANK = group * GROUP_BANKS + member;

      if (BANK < BANKS) begin : g_bank
        logic [WIDTH-1:0] word_s2, word_s3;
        logic write_s1, read_s1, idle_s2;

        lamafd_memory #(
            .WIDTH(WIDTH),
            .DEPTH(BANKS > 1 ? BANK_WORDS : DEPTH)
        ) u_memory (
            .clk_i,
            .write_i(write_s1),
            .write_address_i(write_offset_s1),
            .data_i(data_s1),
            .read_i(read_s1),
            .read_address_i(read_offset_s1),
            .data_o(word_s2)
        );

        always_ff @(posedge clk_i) begin
          write_s1 <= write_i && write_address_i >> OFFSET_W == ADDRESS_W'(BANK);
          read_s1  <= read_i && read_address_i >> OFFSET_W == ADDRESS_W'(BANK);
          idle_s2  <= !read_s1;
          word_s3  <= idle_s2 ? '0 : word_s2;
        end
        assign banks_s3[member*WIDTH+:WIDTH] = word_s3;
      end else begin : g_none
        assign banks_s3[member*WIDTH+:WIDTH] = '0;
      end
    end

    always_ff @(posedge clk_i) word_s4 <= any_bank(banks_s3);
    assign groups_s4[group*WIDTH+:WIDTH] = word_s4;
  end

  always_ff @(posedge clk_i) data_o <= any_group(groups_s4);
endmodule
