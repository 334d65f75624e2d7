"""The receiver's last blocks, which give the equalizer's rows of H and its samples."""

from lamafd._spec.allocation import PRB
from lamafd._spec.blocks import Block, Port, Products, Step, Work
from lamafd._spec.core import DSP_WIDTHS, Core
from lamafd._spec.design import core_of
from lamafd._spec.fields import FLAG, Field, Number, record, signal, unsigned
from lamafd._spec.formats import Format
from lamafd._spec.receiver.noise import PRB_GAIN
from lamafd._spec.receiver.numbers import (
    ALLOCATION_NUMBER,
    LAYER_NUMBER,
    LAYERS,
    SLOT_SEQUENCE,
    SUBCARRIER_NUMBER,
    antenna_beats,
    most_antenna_beats,
    most_layers,
)
from lamafd._spec.records import BAD_FRAME, MODULATION
from lamafd._spec.signals import GAIN_SHIFT_WIDTH, WORD
from lamafd._spec.tags import CHANNEL_COUNT_WIDTH, SUBCARRIER_WIDTH, SYMBOL_WIDTH

MOST_OCTAVES = (1 << GAIN_SHIFT_WIDTH) - 1
# The depths of the buffers, in the RTL and in the kernel.
WAITING_ALLOCATIONS = 16  # which the estimator has started on, and the walk has not
WAITING_GAINS = 4
WALKED_CHANNELS = 32  # y follows H by the pipelines of the weights, of H and of `gram`


def prb_beats(core: Core, beats: int) -> int:
    """The most filtered beats in a PRB, of a cluster with so many antenna beats."""
    return PRB * most_layers(core) * beats


def turn_cycles(core: Core) -> int:
    """To turn a beat's antennas takes a cycle for each layer, and one for each row.

    A layer's phase takes three cycles to step, and the corner turn takes the layers in pairs.
    """
    cycles = max(most_layers(core), core.parallelism.antennas_per_beat, 3)
    return cycles + cycles % 2


def _shifted_gain(core: Core) -> Format:
    return Format(False, core.formats["whitening"].width + MOST_OCTAVES, 0)


def shifts_operands(core: Core) -> bool:
    """If y's product takes a DSP block anyway, its spare bits hold the shifts."""
    short = core.formats["sample"].width * (core.formats["whitening"].width + 1)
    return short > core.parallelism.lut_products and _shifted_gain(core).width < DSP_WIDTHS[1]


GRID_CHANNEL = record(
    "grid_channel",
    "An allocation's opening channel, one of its subcarriers, or its closing channel.",
    Field(
        "symbols",
        unsigned("vector_mask", 1 << SYMBOL_WIDTH),
        "a bit for each vector, by the symbol in its tag",
    ),
    Field("skipped", FLAG, "it has no vector, so the equalizer does not get it"),
    Field("subcarrier", SUBCARRIER_NUMBER, "within the PRB"),
    Field("gain", PRB_GAIN, "the PRB's, or 0"),
    Field("layers", LAYER_NUMBER, "how many"),
    Field("modulations", MODULATION, "each layer's, and then QPSK", length=LAYERS),
    Field("tag_subcarrier", unsigned("tag_subcarrier", SUBCARRIER_WIDTH), "as in its tags"),
    Field("allocation", ALLOCATION_NUMBER, "within the slot"),
    Field("count", unsigned("channel_count", CHANNEL_COUNT_WIDTH), "the slot's earlier channels"),
    Field("slot_sequence", SLOT_SEQUENCE, "of the slot"),
    BAD_FRAME,
)


def _prb_offset(core: Core) -> Format:
    return Format(False, (prb_beats(core, most_antenna_beats(core)) - 1).bit_length(), 0)


LAYER_WEIGHT = record(
    "layer_weight",
    "What makes one layer's entries of H. A channel has TURN_CYCLES for each antenna beat.",
    Field("weight", signal("weight"), "the delay's phasor times the gain's mantissa", complex=True),
    PRB_GAIN.field("octaves"),
    Field("estimated", FLAG, "the entries come from a filtered beat. If not, they are 0"),
    Field(
        "offset",
        Number("prb_offset", lambda design: _prb_offset(core_of(design)), whole=True),
        "that beat's place among its PRB's",
    ),
    Field("ends_prb", FLAG, "it is the PRB's last"),
    Field("measurement", signal("h"), "takes the place of the first antenna's 0", complex=True),
    Field("skipped", FLAG, "as in its channel"),
)


def _turns(core: Core, antennas: int) -> int:
    return turn_cycles(core) * antenna_beats(core, antennas)


def _weights(core: Core, antennas: int) -> Work:
    return Work(_turns(core, antennas), 2, 2 * most_layers(core) * antenna_beats(core, antennas))


def _rows(core: Core, antennas: int) -> Work:
    lanes = core.parallelism.antennas_per_beat
    return Work(_turns(core, antennas), 3 * lanes, 3 * antennas * most_layers(core))


def _row_products(core: Core) -> Products:
    """Gauss's method multiplies a sum of one operand's parts by a part of the other."""
    filtered, weight = core.formats["filtered"], core.formats["weight"]
    return [(filtered.summed(2), weight), (filtered, weight.summed(2))]


def _samples(core: Core, antennas: int) -> Work:
    vectors, lanes = core.vectors_per_channel, core.parallelism.antennas_per_beat
    return Work(vectors * antenna_beats(core, antennas), 2 * lanes, 2 * vectors * antennas)


def _sample_products(core: Core) -> Products:
    return [(WORD, _shifted_gain(core)) if shifts_operands(core) else ("sample", "whitening")]


CHANNEL_WALK = Block(
    "channel_walk",
    lambda core, antennas: Work(1),
    {
        "allocation": Port("allocation", "waiting_allocations"),
        "gain": Port("prb_gain", "waiting_gains"),
    },
    {"out": Port("grid_channel", "walked_channels", shared=True)},
    part_of="whiten_h",
)
LAYER_WEIGHTS = Block(
    "layer_weights",
    _weights,
    {"measured": Port("measured"), "in": Port("grid_channel")},
    {"out": Port("layer_weight")},
    ("antennas",),
    lambda core: [("phasor", "weight")],
    part_of="whiten_h",
)
WHITEN_H = Block(
    "whiten_h",
    _rows,
    {
        "channel": Port("grid_channel"),
        "weight": Port("layer_weight"),
        "in": Port("filtered_beat"),
    },
    {"out": Port("row", "skew", shared=True)},
    ("antennas",),
    _row_products,
)
WHITEN_Y = Block(
    "whiten_y",
    _samples,
    {"channel": Port("grid_channel"), "in": Port("stored_beat")},
    {"out": Port("samples")},
    ("antennas",),
    _sample_products,
)

STEPS = [
    Step(CHANNEL_WALK, ("allocations", "gains"), ("walked",)),
    Step(LAYER_WEIGHTS, ("measured", "walked"), ("weights",)),
    Step(WHITEN_H, ("walked", "weights", "filtered"), ("rows",)),
    Step(WHITEN_Y, ("walked", "data"), ("samples",)),
]
RECORDS = (GRID_CHANNEL, LAYER_WEIGHT)
