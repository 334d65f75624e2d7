"""The receiver's last blocks, which give the equalizer's rows of H and its samples."""

from lamafd._spec.blocks import Block, Port, Step, Work
from lamafd._spec.core import Core
from lamafd._spec.receiver.numbers import antenna_beats
from lamafd._spec.receiver.pilots import for_each_layer


def _rows(core: Core, antennas: int) -> Work:
    return Work(max(for_each_layer(core, antennas, 12), antennas))


def _samples(core: Core, antennas: int) -> Work:
    return Work(core.vectors_per_channel * antenna_beats(core, antennas))


WHITEN_H = Block(
    "whiten_h",
    _rows,
    {
        "allocation": Port("allocation"),
        "measured": Port("measured"),
        "gain": Port("prb_gain"),
        "in": Port("filtered_beat"),
    },
    {"out": Port("row", "skew", shared=True)},
    ("antennas",),
)
WHITEN_Y = Block(
    "whiten_y",
    _samples,
    {"allocation": Port("allocation"), "gain": Port("prb_gain"), "in": Port("stored_beat")},
    {"out": Port("samples")},
    ("antennas",),
)

STEPS = [
    Step(WHITEN_H, ("allocations", "measured", "gains", "filtered"), ("rows",)),
    Step(WHITEN_Y, ("allocations", "gains", "data"), ("samples",)),
]
RECORDS = ()
