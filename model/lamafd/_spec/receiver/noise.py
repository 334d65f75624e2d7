"""Each PRB's noise, from what the estimates leave of the pilots, and the gain that follows."""

from lamafd._spec.blocks import Block, Port, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.fields import Field, record, signal, unsigned
from lamafd._spec.receiver.pilots import for_each_layer
from lamafd._spec.signals import GAIN_SHIFT_WIDTH

PRB_GAIN = record(
    "prb_gain",
    "What takes one PRB's noise to N0: a mantissa times 2^(octaves + LEAST_GAIN_OCTAVE).",
    Field("grid", signal("whitening"), "the mantissa for y"),
    Field("channel", signal("weight"), "the one for H, which also takes out the pilots' amplitude"),
    Field("octaves", unsigned("gain_octaves", GAIN_SHIFT_WIDTH), "of both"),
)


def _residual(core: Core, antennas: int) -> Work:
    return Work(for_each_layer(core, antennas, 18))


NOISE = Block(
    "noise",
    _residual,
    {"received": Port("received_beat"), "in": Port("filtered_beat")},
    {"out": Port("prb_gain", shared=True)},
    ("antennas",),
)

STEPS = [Step(NOISE, ("received", "filtered"), ("gains",))]
RECORDS = (PRB_GAIN,)
