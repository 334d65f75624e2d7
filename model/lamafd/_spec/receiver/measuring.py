"""The first pass over an allocation's pilots, which measures each layer."""

from lamafd._spec.blocks import Block, Port, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.fields import FLAG, Field, Number, record, signal
from lamafd._spec.formats import Format
from lamafd._spec.receiver.numbers import measured_prbs
from lamafd._spec.receiver.pilots import DELAY_STEP, FILTER_NUMBER, LEVERAGE, for_each_layer

LAGS, GAPS = 4, 3  # the most: in pairs of pilots, and from one DM-RS position to the next
CYCLES_FOR_A_PAIR = 3  # in each, two complex products for each antenna

# `measure` is a small processor. It holds a count n as n LSBs of a register.
SCALAR = Format(True, 25, 21)
STATISTIC = Format(True, SCALAR.fraction + 1, SCALAR.fraction)

_LAST_LAYER = Field("last_layer", FLAG, "of the allocation")
_STATISTIC_BEAT = record(
    "statistic_beat",
    "One of a layer's 32 statistics. Each of the lags 0 to 4 and of the three gaps has four: its "
    "energy, its real part, its imaginary part, and a setting.",
    Field("value", Number("statistic", lambda design: STATISTIC), "a count is in LSBs"),
    _LAST_LAYER,
)
MEASURED = record(
    "measured",
    "What a cluster has found of one layer.",
    DELAY_STEP,
    Field("frequency_step", signal("phase_step"), "in turns for each symbol"),
    FILTER_NUMBER,
    Field("share", signal("weight"), "of each DM-RS symbol in the mean, with the calibration"),
    LEVERAGE,
    Field("opening", signal("h"), "the power, at -4 frequency steps", complex=True),
    Field("closing", signal("h"), "the power, at -4 delay steps", complex=True),
    _LAST_LAYER,
)


def lag_sum(core: Core, prbs: int) -> Format:
    """Holds any sum of `correlate`. The largest is of both factors' energies."""
    channels = max(size * len(measured_prbs(prbs, 1, size)) for size in core.cluster_sizes)
    pair, pairs_in_prb, positions = core.formats["pair"], 3, GAPS + 1
    return (pair * pair).summed(4 * positions * pairs_in_prb * channels)


def _correlate(core: Core, antennas: int) -> Work:
    cycles = for_each_layer(core, antennas, 6 * CYCLES_FOR_A_PAIR)
    return Work(cycles, 2 * 3 * core.parallelism.antennas_per_beat)


def _measure(core: Core, antennas: int) -> Work:
    """It works once for an allocation, so it never sets the pace of a wide one."""
    return Work(1, 2)


CORRELATE = Block(
    "correlate",
    _correlate,
    {"in": Port("pilot_beat")},
    {"out": Port("statistic_beat", depth="statistics")},
    ("antennas",),
)
MEASURE = Block(
    "measure",
    _measure,
    {"in": Port("statistic_beat")},
    {"out": Port("measured", depth="measured", shared=True)},
)

STEPS = [
    Step(CORRELATE, ("first_pilots",), ("statistics",)),
    Step(MEASURE, ("statistics",), ("measured",)),
]
RECORDS = (_STATISTIC_BEAT, MEASURED)
