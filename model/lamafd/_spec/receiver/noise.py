"""Each PRB's noise, from what the estimates leave of the pilots, and the gain that follows."""

from lamafd._spec.blocks import Block, Port, Products, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.design import Design, core_of
from lamafd._spec.fields import Field, Number, record, signal, unsigned
from lamafd._spec.formats import Format
from lamafd._spec.receiver.numbers import CDM_GROUP, antenna_beats, most_layers
from lamafd._spec.receiver.pilots import DMRS, for_each_layer
from lamafd._spec.signals import GAIN_SHIFT_WIDTH, WORD

# The pilots of so many PRBs can wait for their estimates. The filter needs three before it starts.
RECEIVED_PRBS = 5
OUTER_PILOTS = 24  # of all CDM groups in a PRB, in the first and the last DM-RS symbol
_GROUP_LAYERS = 4  # the ports of a CDM group
_GAIN_CYCLES = 24  # for one PRB's gain


def pilot_rest(core: Core) -> Format:
    """Holds a word less the estimates of its CDM group's layers, exactly."""
    return WORD - (core.formats["phasor"] * core.formats["filtered"]).summed(2 * _GROUP_LAYERS)


def squared(core: Core) -> Format:
    """As wide as a word, and as a residual. The same multipliers square both."""
    return Format(True, max(WORD.width, core.formats["pilot_residual"].width), 0)


def _energy(design: Design, part: Format) -> Format:
    square = Format(False, 2 * part.width - 1, 2 * part.fraction)
    return square.summed(2 * OUTER_PILOTS * max(design.cluster_sizes))


def _leverage_sum(design: Design) -> Format:
    core = core_of(design)
    return core.formats["calibration"].summed(most_layers(core))


_RESIDUAL_ENERGY = Number(
    "residual_energy", lambda design: _energy(design, core_of(design).formats["pilot_residual"])
)
_WORD_ENERGY = Number("word_energy", lambda design: _energy(design, WORD))

PRB_ENERGY = record(
    "prb_energy",
    "A PRB's sums over the antennas, the outer DM-RS symbols and the CDM groups that have layers.",
    Field("residual", _RESIDUAL_ENERGY, "of what the estimates leave of the pilots"),
    Field("received", _WORD_ENERGY, "of the pilots"),
    Field("leverage", Number("leverage_sum", _leverage_sum), "of all layers together"),
    Field("groups", CDM_GROUP, "how many have layers"),
    DMRS,
)

PRB_GAIN = record(
    "prb_gain",
    "What takes one PRB's noise to N0: a mantissa times 2^(octaves + LEAST_GAIN_OCTAVE).",
    Field("grid", signal("whitening"), "the mantissa for y"),
    Field("channel", signal("weight"), "the one for H, which also takes out the pilots' amplitude"),
    Field("octaves", unsigned("gain_octaves", GAIN_SHIFT_WIDTH), "of both"),
)


def _residual(core: Core, antennas: int) -> Work:
    """Three multipliers for each antenna take out the estimates, and one squares."""
    lanes, layers = core.parallelism.antennas_per_beat, most_layers(core)
    squares = 4 * min(OUTER_PILOTS, 12 * layers) * antenna_beats(core, antennas) // 12
    cycles = max(for_each_layer(core, antennas, 18), squares)
    return Work(cycles, 4 * lanes, 3 * layers * antennas + lanes * squares)


def _residual_products(core: Core) -> Products:
    filtered, phasor = core.formats["filtered"], core.formats["phasor"]
    return [(filtered.summed(2), phasor.summed(2)), (squared(core), squared(core))]


RESIDUAL = Block(
    "residual",
    _residual,
    {"received": Port("received_beat", "received"), "in": Port("filtered_beat", "skew")},
    {"out": Port("prb_energy")},
    ("antennas",),
    _residual_products,
    part_of="noise",
)
NOISE = Block(
    "noise",
    lambda core, antennas: Work(_GAIN_CYCLES / 12),
    {"in": Port("prb_energy")},
    {"out": Port("prb_gain", shared=True)},
    ("antennas",),
)

STEPS = [
    Step(RESIDUAL, ("received", "filtered"), ("energies",)),
    Step(NOISE, ("energies",), ("gains",)),
]
RECORDS = (PRB_ENERGY, PRB_GAIN)
