// Shares the page store's port. Of every four turns the data has two, and each pass over the pilots
// one. A turn that its owner does not need goes to another client. Latency 1.
module lamafd_page_arbiter
  import lamafd_pkg::*;
  import lamafd_slot_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic [RELEASE:0] valid_i,
    output logic [RELEASE:0] ready_o,
    input logic [(RELEASE+1)*PAGE_REQUEST_W-1:0] requests_i,
    output logic [RELEASE:0] client_o,
    output page_request_t request_o,
    output logic [READERS-1:0] ended_o
);
  logic [1:0] turn_q, owner, chosen;
  logic [RELEASE:0] served_q;
  page_request_t request;

  assign owner = !turn_q[0] ? 2'(DATA_PASS) : turn_q[1] ? 2'(SECOND_PASS) : 2'(FIRST_PASS);
  assign chosen = valid_i[owner] ? owner : valid_i[RELEASE] ? 2'(RELEASE) :
      valid_i[DATA_PASS] ? 2'(DATA_PASS) : valid_i[SECOND_PASS] ? 2'(SECOND_PASS) : 2'(FIRST_PASS);
  assign ready_o = (RELEASE + 1)'(1) << chosen;
  assign client_o = request_o.wanted ? served_q : '0;
  assign ended_o = request_o.ends ? served_q[READERS-1:0] : '0;

  always_ff @(posedge clk_i) begin
    request_o <= request;
    if (rst_i) {turn_q, served_q} <= '0;
    else {turn_q, served_q} <= {turn_q + 1'b1, valid_i & ready_o};
  end

  lamafd_pick #(
      .WIDTH(PAGE_REQUEST_W),
      .COUNT(RELEASE + 1)
  ) u_pick (
      .items_i(requests_i),
      .index_i(chosen),
      .item_o (request)
  );
endmodule
