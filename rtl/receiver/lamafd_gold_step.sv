// Moves the Gold sequences of TS 38.211 5.2.1 on by BITS bits. It has no register.
module lamafd_gold_step
  import lamafd_pkg::*;
#(
    parameter int BITS = 1
) (
    input  gold_state_t state_i,
    output gold_state_t state_o
);
  localparam logic [GOLD_REGISTER_W-1:0] X2_TAPS = GOLD_REGISTER_W'(4'b1111);

  function automatic logic [GOLD_STATE_W-1:0] moved(input logic [GOLD_STATE_W-1:0] state);
    logic [GOLD_REGISTER_W-1:0] x1, mask;
    {mask, x1} = state;
    for (int n = 0; n < BITS; n++) begin
      x1   = {x1[3] ^ x1[0], x1[GOLD_REGISTER_W-1:1]};
      mask = (mask << 1) ^ (mask[GOLD_REGISTER_W-1] ? X2_TAPS : '0);
    end
    moved = {mask, x1};
  endfunction

  assign state_o = moved(state_i);
endmodule
