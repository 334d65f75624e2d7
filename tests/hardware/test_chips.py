"""Clusters, a node and the root as separate tops match the model, whatever their links do."""

import subprocess

import pytest

from designs import ON_CHIPS
from marks import slow
from simulation import run_chip_kernels, run_chips


@pytest.mark.parametrize(
    ("simulator", "name"),
    [
        ("icarus", "pd"),
        slow("verilator", "fd"),
        slow("icarus", "fd-lmmse"),
        slow("verilator", "pd-mix"),
    ],
)
def test_rtl_matches_through_delays_losses_and_masks(simulator, name, tmp_path):
    run_chips(simulator, ON_CHIPS[name], tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ON_CHIPS)
def test_kernels_match_through_delays_losses_and_masks(name, tmp_path):
    command = run_chip_kernels(ON_CHIPS[name], tmp_path)

    # The expected outputs are those of a loss: without it, they are wrong.
    (tmp_path / "a frame is lost" / "lost.hex").unlink()
    assert subprocess.run(command, capture_output=True).returncode == 1
