"""The benches of the blocks that a grid adds around an equalizer, and of those that it changes."""

import pytest

from lamafd import Design
from marks import sweep_except
from simulation import run_block

_GRID = Design(antennas=4, users=3, clusters=2, modulation="16qam", input="grid", prbs=2)
DESIGNS = {
    "fd": _GRID.replace(link="compact", iterations=2, hardware={"users_per_beat": 2}),
    "pd": _GRID.replace(equalizer="lama-lmmse", architecture="pd"),
    "short": _GRID.replace(
        users=1,
        equalizer="mrc",
        formats={"phase_step": 9, "phase_index": 5, "phasor": 6, "z": "s6/5", "variance": 7},
    ),
}
EVERYWHERE = ["offset_angles", "offsets", "upright", "sum_variances", "report"]
IN_FD = ["send_offsets", "receive_offsets"]
BLOCKS = {
    "fd": [*EVERYWHERE, *IN_FD, "denoise", "equalizer"],
    "pd": [*EVERYWHERE, "refine", "weigh", "equalizer"],
    "short": [*EVERYWHERE, *IN_FD],
}


@pytest.mark.parametrize(
    ("name", "block"),
    sweep_except(
        [(name, block) for name, own in BLOCKS.items() for block in own],
        quick=[("fd", block) for block in (*EVERYWHERE, *IN_FD)],
        in_ci=[("fd", "denoise"), ("pd", "refine"), ("pd", "weigh"), ("short", "offsets")],
    ),
)
def test_block_matches_the_model(name, block, tmp_path):
    run_block("icarus", DESIGNS[name], block, tmp_path)
