"""Each layer's pilots, and their mean over the DM-RS symbols."""

from lamafd._spec.allocation import MOST_POSITIONS
from lamafd._spec.blocks import Block, Port, Products, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.fields import FLAG, Field, Length, record, signal, unsigned
from lamafd._spec.formats import Format
from lamafd._spec.receiver.numbers import (
    ANTENNA_BEAT,
    CDM_GROUP,
    GRID_WORD,
    LAYER_NUMBER,
    PRB_NUMBER,
    SUBCARRIER_NUMBER,
    SYMBOL_NUMBER,
    antenna_beats,
    most_layers,
)
from lamafd._spec.records import ANTENNAS_PER_BEAT
from lamafd._spec.signals import WORD

_PLACE = record(
    "place",
    "Where a beat is in its allocation. Antenna beats change fastest, then layers, then PRBs.",
    Field("prb", PRB_NUMBER, "counted from the allocation's first"),
    Field("layer", LAYER_NUMBER, "in the schedule's order"),
    Field("beat", ANTENNA_BEAT, "which antennas"),
    Field("last_prb", FLAG, "of the allocation"),
    Field("last_layer", FLAG, "of the allocation"),
    Field("last_beat", FLAG, "of the cluster's antennas"),
)
PLACE = Field("place", _PLACE, "of this beat")

_DMRS = record(
    "dmrs",
    "An allocation's DM-RS.",
    Field("type_2", FLAG, "it is of type 2, not 1"),
    Field("double_symbols", FLAG, "each position has two symbols"),
    Field("last_position", unsigned("dmrs_position", 2), "the positions, less 1"),
    Field("cdm_groups", CDM_GROUP, "those without data, 1 to 3"),
    Field("first_symbol", SYMBOL_NUMBER, "with pilots"),
    Field("last_symbol", SYMBOL_NUMBER, "with pilots"),
)
DMRS = Field("dmrs", _DMRS, "of this allocation")

_DMRS_PORT = record(
    "dmrs_port",
    "A layer's port, beside the allocation's other ports.",
    Field("group", CDM_GROUP, "its CDM group"),
    Field("first_in_group", FLAG, "no earlier layer is in that group"),
    Field("last_in_group", FLAG, "no later layer is"),
    Field("shared", FLAG, "a layer has the port with the other cover code in frequency"),
    Field("partner", LAYER_NUMBER, "the layer with the other cover code in time, or this one"),
)
PORT = Field("port", _DMRS_PORT, "of this layer")

_WORDS = Field("words", GRID_WORD, "as received", complex=True, length=ANTENNAS_PER_BEAT)
_SUBCARRIER = Field("subcarrier", SUBCARRIER_NUMBER, "within the PRB")
_LAST_PILOT = Field("last_pilot", FLAG, "of this layer in this PRB")
FILTER_NUMBER = Field("filter", unsigned("filter_number", 5), "its spread times 6, plus its noise")
DELAY_STEP = Field("delay_step", signal("phase_step"), "the layer's, in turns for each subcarrier")
LEVERAGE = Field("leverage", signal("calibration"), "a pilot's mean weight in its own estimate")
_GIVEN_STEP = Field(
    "given_step", signal("phase_step"), "the schedule's frequency step for this layer"
)
_LAST_PRB = Field("last_prb", PRB_NUMBER, "counted from the allocation's first")

# A Gold sequence is c(n) = x1(n) xor parity(c_init & mask(n)), with mask(n) = x^n mod x2's
# polynomial. Neither x1 nor the mask depends on c_init, so all layers and symbols share them.
GOLD_WIDTH = 31
GOLD_ENTRIES = 512  # in the table of states: enough for any first_crb and first_prb of a grant
_GOLD_REGISTER = unsigned("gold_register", GOLD_WIDTH)
_GOLD_STATE = record(
    "gold_state",
    "Where all Gold sequences stand at one bit n.",
    Field("x1", _GOLD_REGISTER, "x1(n), lowest, and the bits that follow it"),
    Field("mask", _GOLD_REGISTER, "x2(n) is the parity of these bits of c_init"),
)

DMRS_PLAN = record(
    "dmrs_plan",
    "What the pilots of all of an allocation's layers have in common.",
    Field("gold", _GOLD_STATE, "at the allocation's first pilot"),
    Field("slot_start", unsigned("frame_symbol", 11), "14 slot + 1"),
    Field(
        "symbols",
        SYMBOL_NUMBER,
        "each position's first",
        length=Length("most_positions", lambda design: MOST_POSITIONS),
    ),
    _LAST_PRB,
    DMRS,
)

DMRS_LAYER = record(
    "dmrs_layer",
    "What sets one layer's pilots apart.",
    Field("scrambling_id", unsigned("scrambling_id", 16), "as in the grant"),
    Field("n_scid", FLAG, "as in the grant"),
    Field("negates_odd", FLAG, "its cover code in frequency negates every odd pilot"),
    Field("negates_second", FLAG, "its cover code in time negates a position's second symbol"),
    _GIVEN_STEP,
    PORT,
    Field("last_layer", FLAG, "of the allocation"),
)

DMRS_SHAPE = record(
    "dmrs_shape",
    "How many DM-RS symbols an allocation has, and in how many PRBs.",
    _DMRS.field("double_symbols"),
    _DMRS.field("last_position"),
    _LAST_PRB,
)

SENT_PILOT = record(
    "sent_pilot",
    "A pilot_beat without its words.",
    Field(
        "quadrants",
        unsigned("quadrant", 2),
        "in each symbol, the layer sent the phase (1 + 2 q) / 8 turns. Without a second, q is 0",
        length=Length("position_symbols", lambda design: 2),
    ),
    Field("symbol", SYMBOL_NUMBER, "the position's first"),
    Field("position", unsigned("dmrs_position", 2), "counted from 0"),
    Field("pilot", unsigned("pilot_number", 3), "counted from the PRB's first"),
    _SUBCARRIER,
    _LAST_PILOT,
    _GIVEN_STEP,
    PLACE,
    DMRS,
    PORT,
)

PILOT_BEAT = record(
    "pilot_beat",
    "One pilot at one DM-RS position. At each place, positions change fastest, then pilots.",
    _WORDS,
    Field("second_words", GRID_WORD, "of a double symbol, or 0", True, ANTENNAS_PER_BEAT),
    *SENT_PILOT.fields,
)

AVERAGED_BEAT = record(
    "averaged_beat",
    "One pilot's mean over the DM-RS symbols, without the layer's offsets.",
    Field("averaged", signal("averaged"), "for each antenna", True, ANTENNAS_PER_BEAT),
    _LAST_PILOT,
    Field("type_2", FLAG, "the DM-RS is of type 2, not 1"),
    Field("group", CDM_GROUP, "the layer's CDM group"),
    Field("shared", FLAG, "as in its port"),
    FILTER_NUMBER,
    DELAY_STEP,
    PLACE,
)

RECEIVED_BEAT = record(
    "received_beat",
    "One pilot in the first DM-RS symbol, then in the last if that is another.",
    _WORDS,
    Field("phasor", signal("phasor"), "from the filter's output to these words", complex=True),
    _SUBCARRIER,
    Field("last_symbol", FLAG, "of this pilot"),
    LEVERAGE,
    DMRS,
    PORT,
)


def for_each_layer(core: Core, antennas: int, beats: int) -> float:
    """The cycles for a subcarrier, of a block with so many beats at each place."""
    return beats * most_layers(core) * antenna_beats(core, antennas) / 12


# The bits of the factors that give a pilot's phase, and of those that give its c_init.
PHASE_FACTOR = Format(True, 15, 0)
C_INIT_FACTOR = Format(True, 14, 0)


def _set_up(core: Core, antennas: int) -> Work:
    """It works once for each allocation, ahead of the other blocks."""
    return Work(0)


def _generate(core: Core, antennas: int) -> Work:
    cycles = for_each_layer(core, antennas, 12)
    return Work(cycles, 1, round(cycles))


def _replay(core: Core, antennas: int) -> Work:
    """A PRB's four DM-RS symbols are written while the PRB before it is read."""
    return Work(max(for_each_layer(core, antennas, 12), 4 * antenna_beats(core, antennas)))


def _average(core: Core, antennas: int) -> Work:
    """A lane's four multipliers take three cycles for a pilot. Six more serve all lanes."""
    cycles, lanes = for_each_layer(core, antennas, 18), 4 * core.parallelism.antennas_per_beat
    return Work(cycles, lanes + 6, round((lanes + 4) * cycles))


def _average_products(core: Core) -> Products:
    return [
        ("phase_step", PHASE_FACTOR),
        ("phasor", "weight"),
        (WORD.summed(2), core.formats["weight"].summed(2)),
    ]


DMRS_SETUP = Block(
    "dmrs_setup",
    _set_up,
    {"allocation": Port("allocation")},
    {"shape": Port("dmrs_shape"), "plan": Port("dmrs_plan"), "layer": Port("dmrs_layer")},
    part_of="pilot_buffer",
)
DMRS_GENERATOR = Block(
    "dmrs_generator",
    _generate,
    {"plan": Port("dmrs_plan"), "layer": Port("dmrs_layer")},
    {"out": Port("sent_pilot", depth="skew")},
    ("antennas",),
    lambda core: [(C_INIT_FACTOR, C_INIT_FACTOR)],
    part_of="pilot_buffer",
)
PILOT_BUFFER = Block(
    "pilot_buffer",
    _replay,
    {"shape": Port("dmrs_shape"), "sent": Port("sent_pilot"), "in": Port("stored_beat")},
    {"out": Port("pilot_beat")},
    ("antennas",),
)
AVERAGE = Block(
    "average",
    _average,
    {"measured": Port("measured", depth="average_measured"), "in": Port("pilot_beat")},
    {"out": Port("averaged_beat", depth="skew"), "received": Port("received_beat", depth="skew")},
    products=_average_products,
)


def _pilots(place: str, allocations: str, stored: str) -> list[Step]:
    """One pass over the pilots, which gives the stream PLACE_pilots."""
    shape, plan, layer, sent, pilots = (
        f"{place}_{name}" for name in ("shape", "plan", "layer", "sent", "pilots")
    )
    return [
        Step(DMRS_SETUP, (allocations,), (shape, plan, layer), place),
        Step(DMRS_GENERATOR, (plan, layer), (sent,), place),
        Step(PILOT_BUFFER, (shape, sent, stored), (pilots,), place),
    ]


FIRST_PASS = _pilots("first", "measured_part", "measured_pilots")
SECOND_PASS = [
    *_pilots("second", "whole", "all_pilots"),
    Step(AVERAGE, ("measured", "second_pilots"), ("averaged", "received")),
]
RECORDS = (DMRS_PLAN, DMRS_LAYER, DMRS_SHAPE, SENT_PILOT, PILOT_BEAT, AVERAGED_BEAT, RECEIVED_BEAT)
