"""The Wiener filter, from pilots to subcarriers."""

from lamafd._spec.blocks import Block, Port, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.fields import Field, record, signal
from lamafd._spec.receiver.numbers import SUBCARRIER_NUMBER
from lamafd._spec.receiver.pilots import DELAY_STEP, PLACE, for_each_layer
from lamafd._spec.records import ANTENNAS_PER_BEAT

FILTER_TAPS = 18  # the most pilots in a window. Every place takes as many cycles

FILTERED_BEAT = record(
    "filtered_beat",
    "A layer's channel on one subcarrier, without its delay. Each place has 12.",
    Field("filtered", signal("filtered"), "for each antenna", True, ANTENNAS_PER_BEAT),
    Field("subcarrier", SUBCARRIER_NUMBER, "within the PRB"),
    DELAY_STEP,
    PLACE,
)


def _filter(core: Core, antennas: int) -> Work:
    cycles = for_each_layer(core, antennas, FILTER_TAPS)
    multipliers = 4 * 2 * core.parallelism.antennas_per_beat
    return Work(cycles, multipliers, int(multipliers * cycles))


FILTER = Block(
    "filter",
    _filter,
    {"in": Port("averaged_beat")},
    {"out": Port("filtered_beat", shared=True)},
    ("antennas",),
    lambda core: [("averaged", "coefficient")],
)

STEPS = [Step(FILTER, ("averaged",), ("filtered",))]
RECORDS = (FILTERED_BEAT,)
