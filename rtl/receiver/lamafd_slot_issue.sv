// The slot buffer's control: it checks the schedules, pairs them with the stored slots, and frees
// the pages that have been read. The FIFOs let each of the three run at its own time.
module lamafd_slot_issue
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_slot_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic schedule_valid_i,
    output logic schedule_ready_o,
    input grant_t schedule_i,
    // From lamafd_grid_framer, and from the store.
    input logic slot_valid_i,
    input stored_slot_t slot_i,
    input logic held_i,
    input logic completed_i,
    // As in lamafd_slot_match.
    input logic room_i,
    output logic out_valid_o,
    output allocation_t whole_o,
    output page_region_t region_o,
    output allocation_t part_o,
    output page_region_t part_region_o,
    // As in lamafd_page_release.
    input logic [READERS-1:0] ended_i,
    output logic request_valid_o,
    input logic request_ready_i,
    output page_request_t request_o,
    output logic retired_o
);
  allocation_t checked, queued_checked;
  stored_schedule_t report, queued_report;
  stored_slot_t slot;
  issued_slot_t issued, queued_issued;
  page_region_t region;
  logic [SYMBOL_MASK_W-1:0] gaps, queued_gaps;
  logic checked_valid, checked_ready, queued_checked_valid, queued_checked_ready;
  logic report_valid, report_ready, queued_report_valid, queued_report_ready;
  logic gaps_valid, gaps_ready, queued_gaps_valid, queued_gaps_ready;
  logic issued_valid, issued_ready, queued_issued_valid, queued_issued_ready;
  logic slot_valid, slot_ready, region_valid, region_ready, region_room, starved_q;
  logic complete, written, in_memory, unused_slot_room, unused_written_room;

  // A slot's report overtakes its last page, and waits for it here.
  assign complete  = slot.symbols == SYMBOL_NUMBER_W'(SYMBOL_MASK_W);
  assign in_memory = written || !complete;

  always_ff @(posedge clk_i) starved_q <= held_i && schedule_ready_o;

  lamafd_occupancy #(
      .MOST(PAGE_TABLES)
  ) u_written (
      .clk_i,
      .rst_i,
      .comes_i(completed_i),
      .goes_i (slot_valid && slot_ready && written && complete),
      .room_o (unused_written_room),
      .any_o  (written)
  );
  // A slot is reported at most twice.
  lamafd_fifo #(
      .WIDTH(STORED_SLOT_W),
      .DEPTH(2 * PAGE_TABLES)
  ) u_slots (
      .clk_i,
      .rst_i,
      .in_valid_i(slot_valid_i),
      .in_ready_o(unused_slot_room),
      .in_i(slot_i),
      .out_valid_o(slot_valid),
      .out_ready_i(slot_ready && in_memory),
      .out_o(slot)
  );

  lamafd_schedule_check u_check (
      .clk_i,
      .rst_i,
      .in_valid_i(schedule_valid_i),
      .in_ready_o(schedule_ready_o),
      .in_i(schedule_i),
      .out_valid_o(checked_valid),
      .out_ready_i(checked_ready),
      .out_o(checked),
      .report_valid_o(report_valid),
      .report_ready_i(report_ready),
      .report_o(report),
      .gaps_valid_o(gaps_valid),
      .gaps_ready_i(gaps_ready),
      .gaps_o(gaps)
  );
  lamafd_fifo #(
      .WIDTH(ALLOCATION_W),
      .DEPTH(QUEUED_ALLOCATIONS)
  ) u_checked (
      .clk_i,
      .rst_i,
      .in_valid_i(checked_valid),
      .in_ready_o(checked_ready),
      .in_i(checked),
      .out_valid_o(queued_checked_valid),
      .out_ready_i(queued_checked_ready),
      .out_o(queued_checked)
  );
  lamafd_fifo #(
      .WIDTH(STORED_SCHEDULE_W),
      .DEPTH(PAGE_TABLES)
  ) u_report (
      .clk_i,
      .rst_i,
      .in_valid_i(report_valid),
      .in_ready_o(report_ready),
      .in_i(report),
      .out_valid_o(queued_report_valid),
      .out_ready_i(queued_report_ready),
      .out_o(queued_report)
  );
  lamafd_fifo #(
      .WIDTH(SYMBOL_MASK_W),
      .DEPTH(1 << index_width(PAGE_TABLES * PRBS))
  ) u_gaps (
      .clk_i,
      .rst_i,
      .in_valid_i(gaps_valid),
      .in_ready_o(gaps_ready),
      .in_i(gaps),
      .out_valid_o(queued_gaps_valid),
      .out_ready_i(queued_gaps_ready),
      .out_o(queued_gaps)
  );

  lamafd_slot_match #(
      .ANTENNAS(ANTENNAS)
  ) u_match (
      .clk_i,
      .rst_i,
      .slot_valid_i(slot_valid && in_memory),
      .slot_ready_o(slot_ready),
      .slot_i(slot),
      .schedule_valid_i(queued_report_valid),
      .schedule_ready_o(queued_report_ready),
      .schedule_i(queued_report),
      .checked_valid_i(queued_checked_valid),
      .checked_ready_o(queued_checked_ready),
      .checked_i(queued_checked),
      .starved_i(starved_q),
      .issued_valid_o(issued_valid),
      .issued_ready_i(issued_ready),
      .issued_o(issued),
      .room_i(room_i && region_room),
      .out_valid_o,
      .whole_o,
      .region_o,
      .part_o,
      .part_region_o
  );
  lamafd_fifo #(
      .WIDTH(ISSUED_SLOT_W),
      .DEPTH(PAGE_TABLES)
  ) u_issued (
      .clk_i,
      .rst_i,
      .in_valid_i(issued_valid),
      .in_ready_o(issued_ready),
      .in_i(issued),
      .out_valid_o(queued_issued_valid),
      .out_ready_i(queued_issued_ready),
      .out_o(queued_issued)
  );
  lamafd_fifo #(
      .WIDTH(PAGE_REGION_W),
      .DEPTH(QUEUED_ALLOCATIONS)
  ) u_regions (
      .clk_i,
      .rst_i,
      .in_valid_i(out_valid_o && issued.has_schedule),
      .in_ready_o(region_room),
      .in_i(region_o),
      .out_valid_o(region_valid),
      .out_ready_i(region_ready),
      .out_o(region)
  );

  lamafd_page_release u_release (
      .clk_i,
      .rst_i,
      .issued_valid_i(queued_issued_valid),
      .issued_ready_o(queued_issued_ready),
      .issued_i(queued_issued),
      .gaps_valid_i(queued_gaps_valid),
      .gaps_ready_o(queued_gaps_ready),
      .gaps_i(queued_gaps),
      .region_valid_i(region_valid),
      .region_ready_o(region_ready),
      .region_i(region),
      .ended_i,
      .request_valid_o,
      .request_ready_i,
      .request_o,
      .retired_o
  );
endmodule
