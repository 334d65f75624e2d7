"""The first pass over an allocation's pilots, which measures each layer."""

from lamafd._spec.blocks import Block, Port, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.fields import FLAG, Field, record, signal
from lamafd._spec.receiver.pilots import DELAY_STEP, FILTER_NUMBER, LEVERAGE, for_each_layer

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
    Field("last_layer", FLAG, "of the allocation"),
)


def _correlate(core: Core, antennas: int) -> Work:
    return Work(for_each_layer(core, antennas, 18))


MEASURE = Block(
    "measure",
    _correlate,
    {"in": Port("pilot_beat")},
    {"out": Port("measured", shared=True)},
    ("antennas",),
)

STEPS = [Step(MEASURE, ("first_pilots",), ("measured",))]
RECORDS = (MEASURED,)
