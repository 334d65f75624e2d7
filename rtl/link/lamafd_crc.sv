// Updates a frame's CRC with one beat. Combinational.
module lamafd_crc
  import lamafd_pkg::*;
#(
    parameter int DATA_W = 16
) (
    input  logic [CRC_BITS-1:0] crc_i,   // of the beats before this one. It starts as all ones
    input  logic [  DATA_W-1:0] data_i,
    output logic [CRC_BITS-1:0] next_o,  // with this beat
    output logic [CRC_BITS-1:0] final_o  // with all but its top CRC_BITS, for a frame's last beat
);
  localparam int BEFORE_W = DATA_W - CRC_BITS;

  if (DATA_W < CRC_BITS) begin : g_bad_width
    initial $fatal(1, "DATA_W must hold the CRC.");
  end

  // Of the lowest `count` bits, those that are XORed into this bit of the CRC.
  function automatic logic [DATA_W-1:0] reaching(input int crc_bit, input int count);
    logic [DATA_W-1:0] bits;
    bits = '0;
    for (int i = 0; i < count; i++) begin
      bits = bits | DATA_W'(1'(CRC_TABLE >> ((count - 1 - i) * CRC_BITS + crc_bit))) << i;
    end
    reaching = bits;
  endfunction

  logic [DATA_W-1:0] mixed;
  logic [CRC_BITS-1:0] left_over, of_before;

  assign mixed = data_i ^ DATA_W'(crc_i);
  assign left_over = crc_i >> BEFORE_W;
  assign final_o = of_before ^ left_over;

  for (genvar crc_bit = 0; crc_bit < CRC_BITS; crc_bit++) begin : g_bit
    localparam logic [DATA_W-1:0] OF_ALL = reaching(crc_bit, DATA_W);
    localparam logic [DATA_W-1:0] OF_BEFORE = reaching(crc_bit, BEFORE_W);

    assign next_o[crc_bit] = ^(mixed & OF_ALL);
    assign of_before[crc_bit] = ^(mixed & OF_BEFORE);
  end
endmodule
