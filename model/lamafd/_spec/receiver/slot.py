"""A cluster's ports, and the slot buffer that serves the three readers of a slot."""

from lamafd._spec.allocation import PRB, SYMBOLS
from lamafd._spec.blocks import Block, Port, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.fields import FLAG, Field, record, signal, unsigned
from lamafd._spec.receiver.numbers import (
    ALLOCATION_NUMBER,
    CDM_GROUP,
    GRID_WORD,
    LAYER_NUMBER,
    LAYERS,
    PRB_NUMBER,
    SLOT_SEQUENCE,
    SYMBOL_NUMBER,
    antenna_beats,
)
from lamafd._spec.records import ANTENNAS_PER_BEAT, BAD_FRAME, MODULATION

# A page holds one PRB of one symbol, and each stored slot has a table of its pages. Three slots are
# in the buffer at once: one's data leaves, the next one's pilots are measured, and a third arrives.
PAGE_TABLES = 4
_LEAST_SPARE_PRBS = 48
SCHEDULE_PATIENCE = 4096  # cycles for which a slot without its schedule may hold the port grid

_SEQUENCE = Field("slot_sequence", SLOT_SEQUENCE, "rises by 1 from slot to slot, and wraps")

GRID_WORDS = record(
    "grid_words",
    "A beat of the port grid. Antennas change fastest, then subcarriers, then symbols.",
    Field("words", GRID_WORD, "one for each antenna", complex=True, length=ANTENNAS_PER_BEAT),
    Field("symbol", SYMBOL_NUMBER, "0 to 13"),
    _SEQUENCE,
    Field("last", FLAG, "the symbol's last beat"),
)

GRANT = record(
    "grant",
    "A beat of the port schedule: one allocation. An empty slot has one beat without layers.",
    _SEQUENCE,
    Field("slot", unsigned("slot_number", 7), "within its frame"),
    Field("first_crb", unsigned("crb_number", 12), "the grid's first common resource block"),
    Field("grid_prbs", PRB_NUMBER, "the grid's width"),
    Field("first_prb", PRB_NUMBER, "counted from the grid's first"),
    Field("prbs", PRB_NUMBER, "how many"),
    Field("first_symbol", SYMBOL_NUMBER, "0 to 13"),
    Field("last_symbol", SYMBOL_NUMBER, "the same, or a later one"),
    Field("dmrs_symbols", unsigned("symbol_mask", 14), "a bit for each symbol with pilots"),
    Field("type_2", FLAG, "the DM-RS is of type 2, not 1"),
    Field("double_symbols", FLAG, "each DM-RS position has two symbols"),
    Field("cdm_groups", CDM_GROUP, "those without data, 1 to 3"),
    Field("layers", LAYER_NUMBER, "how many. The arrays' further entries are ignored"),
    Field("ports", unsigned("port_number", 4), "each layer's DM-RS port", length=LAYERS),
    Field("modulations", MODULATION, "each layer's", length=LAYERS),
    Field("scrambling_ids", unsigned("scrambling_id", 16), "each layer's", length=LAYERS),
    Field("n_scids", FLAG, "each layer's", length=LAYERS),
    Field("frequency_steps", signal("phase_step"), "for want of a second position", length=LAYERS),
    Field("last", FLAG, "the slot's last beat"),
)

ALLOCATION = record(
    "allocation",
    "A grant that keeps the rules, or one without layers in the place of one that does not.",
    Field("grant", GRANT, "as it came"),
    Field("number", ALLOCATION_NUMBER, "the slot's allocations before this one"),
    BAD_FRAME,
)

STORED_BEAT = record(
    "stored_beat",
    "One resource element of a beat's antennas. A word is its mantissa << its exponent.",
    Field("mantissas", signal("sample"), "as integers", complex=True, length=ANTENNAS_PER_BEAT),
    Field("exponents", unsigned("sample_exponent", 4), "of each", length=ANTENNAS_PER_BEAT),
)


def slot_pages(prbs: int) -> int:
    """1.25 slots. In a narrow carrier that would not last for the first pass, so it is up to 2."""
    return SYMBOLS * prbs + max(SYMBOLS * prbs // 4, SYMBOLS * min(prbs, _LEAST_SPARE_PRBS))


def beats_per_word(beats: int) -> int:
    """Three readers share the memory's port, so a word holds two antenna beats where it can."""
    return 2 - beats % 2


def _slot_buffer(core: Core, antennas: int) -> Work:
    """The port takes every symbol. The readers do too, and both passes read a few again."""
    beats = antenna_beats(core, antennas)
    read = (SYMBOLS + 4) * beats / beats_per_word(beats) + (SYMBOLS + 3) / PRB
    return Work(max(SYMBOLS * beats, read))


SLOT_BUFFER = Block(
    "slot_buffer",
    _slot_buffer,
    {"grid": Port("grid_words"), "schedule": Port("grant")},
    {
        "measured_part": Port("allocation", "queued_allocations"),
        "measured_pilots": Port("stored_beat"),
        "whole": Port("allocation", "queued_allocations"),
        "all_pilots": Port("stored_beat"),
        "allocations": Port("allocation", "queued_allocations", shared=True),
        "data": Port("stored_beat"),
    },
    ("antennas",),
)

STEPS = [Step(SLOT_BUFFER, ("grid", "schedule"), tuple(SLOT_BUFFER.outputs))]
RECORDS = (GRID_WORDS, GRANT, ALLOCATION, STORED_BEAT)
