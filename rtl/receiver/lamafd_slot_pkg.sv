// What the modules of the slot buffer share.
//
// A page is one PRB of one symbol. It has a line for each word of a resource element, and a line
// is that word of all 12 subcarriers, with its antennas' exponents. A page is known by its first
// line.
package lamafd_slot_pkg;
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;

  // The clients of the memory's port. The first three are the readers.
  localparam int FIRST_PASS = 0;
  localparam int SECOND_PASS = 1;
  localparam int DATA_PASS = 2;
  localparam int RELEASE = 3;
  localparam int READERS = 3;

  localparam int QUEUED_ALLOCATIONS = PAGE_TABLES * MOST_ALLOCATIONS;
  localparam int BANKED_LATENCY = 5;
  localparam int STORE_LATENCY = 2 * BANKED_LATENCY + 3;

  localparam int MOST_EXPONENT = GRID_WORD_W - SAMPLE_W;
  localparam int STORED_EXPONENT_W = index_width(MOST_EXPONENT + 1);
  localparam int BEAT_WORDS_W = ANTENNAS_PER_BEAT * 2 * GRID_WORD_W;
  localparam int BEAT_MANTISSAS_W = ANTENNAS_PER_BEAT * 2 * SAMPLE_W;
  localparam int BEAT_EXPONENTS_W = ANTENNAS_PER_BEAT * STORED_EXPONENT_W;

  // Two symbols in a row with one slot_sequence show that this number is no slip.
  localparam int TRUSTED_SYMBOLS = 2;

  localparam int PAGE_TABLE_W = index_width(PAGE_TABLES);

  // What the slot buffer has of a slot. It stores nothing after a fault.
  typedef struct packed {
    logic [SLOT_SEQUENCE_W-1:0] slot_sequence;
    logic [PAGE_TABLE_W-1:0] page_table;
    logic [SYMBOL_NUMBER_W-1:0] symbols;  // the whole ones. A slot without a fault has 14
    logic [PRB_NUMBER_W-1:0] grid_prbs;  // in each of them
    logic [PRB_NUMBER_W-1:0] further_prbs;  // in the symbol after them
    logic closed;  // no more will come
  } stored_slot_t;
  localparam int STORED_SLOT_W =
      SLOT_SEQUENCE_W + PAGE_TABLE_W + SYMBOL_NUMBER_W + 2 * PRB_NUMBER_W + 1;

  // A slot's schedule, once all its grants are checked.
  typedef struct packed {
    logic [SLOT_SEQUENCE_W-1:0] slot_sequence;
    logic [ALLOCATION_NUMBER_W-1:0] last_number;  // its allocations, less 1
    logic cut;  // it has ended without a TLAST
  } stored_schedule_t;
  localparam int STORED_SCHEDULE_W = SLOT_SEQUENCE_W + ALLOCATION_NUMBER_W + 1;

  // A slot with its schedule, or one of them alone, on its way to being freed.
  typedef struct packed {
    stored_slot_t slot;
    logic has_slot;  // it has pages, and a page table
    logic has_schedule;  // it has regions, and gaps between them
  } issued_slot_t;
  localparam int ISSUED_SLOT_W = STORED_SLOT_W + 2;

  // The pages of an allocation.
  typedef struct packed {
    logic [PAGE_TABLE_W-1:0] page_table;
    logic [PRB_NUMBER_W-1:0] first_prb;
    logic [PRB_NUMBER_W-1:0] last_prb;
    logic [SYMBOL_NUMBER_W-1:0] first_symbol;
    logic [SYMBOL_NUMBER_W-1:0] last_symbol;
    logic [SYMBOL_MASK_W-1:0] dmrs_symbols;
    logic type_2;
    logic [CDM_GROUP_W-1:0] cdm_groups;
    logic blank;  // the slot is faulty or missing, so its samples are read as 0
    logic idle;  // the allocation has no layers, and so no pages
    logic last;  // the slot's last allocation
  } page_region_t;
  localparam int PAGE_REGION_W =
      PAGE_TABLE_W + 2 * PRB_NUMBER_W + 2 * SYMBOL_NUMBER_W + SYMBOL_MASK_W + CDM_GROUP_W + 4;

  // A reader asks the slot buffer for a word.
  typedef struct packed {
    logic [PAGE_TABLE_W-1:0] page_table;
    logic [PRB_NUMBER_W-1:0] prb;
    logic [SYMBOL_NUMBER_W-1:0] symbol;
    logic [SUBCARRIER_NUMBER_W-1:0] subcarrier;
    logic [ANTENNA_BEAT_W-1:0] word;  // which antennas
    logic blank;  // the slot is faulty or missing, so its samples are read as 0
    logic wanted;  // if not, the request only reports progress
    logic ends;  // the reader has finished a PRB, or in the first pass an allocation
  } page_request_t;
  localparam int PAGE_REQUEST_W =
      PAGE_TABLE_W + PRB_NUMBER_W + SYMBOL_NUMBER_W + SUBCARRIER_NUMBER_W + ANTENNA_BEAT_W + 3;

  function automatic int beats_per_word(input int beats);
    beats_per_word = 2 - beats % 2;
  endfunction

  function automatic logic [SYMBOL_MASK_W-1:0] symbol_run(input logic [SYMBOL_NUMBER_W-1:0] first,
                                                          input logic [SYMBOL_NUMBER_W-1:0] last);
    logic [SYMBOL_MASK_W-1:0] all;
    all = '1;
    symbol_run = (all << first) & ~((all << 1) << last);
  endfunction
endpackage
