"""Each layer's pilots, and their mean over the DM-RS symbols."""

from lamafd._spec.blocks import Block, Port, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.fields import FLAG, Field, Length, record, signal, unsigned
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

PILOT_BEAT = record(
    "pilot_beat",
    "One pilot at one DM-RS position. At each place, positions change fastest, then pilots.",
    _WORDS,
    Field("second_words", GRID_WORD, "of a double symbol, or 0", True, ANTENNAS_PER_BEAT),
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
    Field("given_step", signal("phase_step"), "the schedule's frequency step for this layer"),
    PLACE,
    DMRS,
    PORT,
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


def _two_positions(core: Core, antennas: int) -> Work:
    return Work(for_each_layer(core, antennas, 12))


PILOT_BUFFER = Block(
    "pilot_buffer",
    _two_positions,
    {"allocation": Port("allocation"), "in": Port("stored_beat")},
    {"out": Port("pilot_beat")},
    ("antennas",),
)
AVERAGE = Block(
    "average",
    _two_positions,
    {"measured": Port("measured"), "in": Port("pilot_beat")},
    {"out": Port("averaged_beat"), "received": Port("received_beat")},
)

FIRST_PASS = [Step(PILOT_BUFFER, ("measured_part", "measured_pilots"), ("first_pilots",), "first")]
SECOND_PASS = [
    Step(PILOT_BUFFER, ("whole", "all_pilots"), ("second_pilots",), "second"),
    Step(AVERAGE, ("measured", "second_pilots"), ("averaged", "received")),
]
RECORDS = (PILOT_BEAT, AVERAGED_BEAT, RECEIVED_BEAT)
