"""The blocks that give H and y, in the shapes and formats that choose their other branches."""

from itertools import product

import pytest

from lamafd._spec.receiver.whitening import STEPS
from marks import sweep_except
from receiver_blocks import DESIGNS, Bench, busy_slot, varied_slots

SHAPES = {
    # More lanes than layers and an odd number of both, products of two DSP blocks, and clipping.
    "wide": DESIGNS["one"].replace(
        antennas=10,
        users=3,
        hardware={"antennas_per_beat": 5},
        formats={"filtered": 24, "weight": 19, "h": "s8/14", "y": "s8/12"}
        | {"whitening": 12, "sample": 16},
    ),
    # One antenna beat, products of LUTs, and results with more fraction bits than those have.
    "short": DESIGNS["one"].replace(
        antennas=2,
        users=2,
        hardware={"antennas_per_beat": 2, "lut_products": 64},
        formats={"filtered": "s7/9", "weight": 7, "h": "s20/22", "y": "s20/24"},
    ),
}


@pytest.mark.parametrize(
    ("shape", "kind"),
    sweep_except(product(SHAPES, ["icarus", "kernel"]), in_ci=[("short", "icarus")]),
)
def test_h_and_y_are_the_models_under_stalls(shape, kind, tmp_path):
    bench = Bench(SHAPES[shape], list(STEPS), tmp_path)
    bench.check(bench.build(kind), varied_slots(SHAPES[shape], seed=5, count=3), seed=2)


def test_y_has_a_beat_in_every_cycle_across_prbs_and_allocations(tmp_path):
    design = SHAPES["short"].replace(prbs=4)
    bench = Bench(design, list(STEPS), tmp_path)
    beats = busy_slot(design, widths=(2, 1, 1))
    # The first opening vector does not wait for a gain, and so may be early.
    _, first, *_, last = cycles = bench.check(bench.build("icarus"), beats, seed=0)["samples"]
    assert last - first == len(cycles) - 2
