"""Clusters, a node and the root as separate tops match the model, whatever their links do."""

import subprocess

import pytest

from designs import LONG_ON_CHIPS, ON_CHIPS
from hardware_runs import CHIP_KERNELS, CHIPS, FAULTS, LONG_FAULTS
from marks import sweep_except
from rtl_tb.links.numberings import NUMBERINGS, numbered
from simulation import run_chip_kernels, run_chips, run_faults_on_kernels, write_stimulus


@pytest.mark.parametrize(
    ("simulator", "name"),
    sweep_except(
        [(each, name) for each, names in CHIPS.items() for name in names], in_ci=[("icarus", "pd")]
    ),
)
def test_rtl_matches_through_delays_losses_and_masks(simulator, name, tmp_path):
    run_chips(simulator, ON_CHIPS[name], tmp_path)


@pytest.mark.parametrize(
    ("simulator", "name"),
    sweep_except(
        [("icarus", name) for name in FAULTS] + [("verilator", name) for name in LONG_FAULTS],
        in_ci=[("icarus", "pd-compact")],
    ),
)
def test_rtl_flags_every_wrong_output_after_random_faults(simulator, name, tmp_path):
    run_chips(simulator, (ON_CHIPS | LONG_ON_CHIPS)[name], tmp_path, bench="test_chips_faults")


@pytest.mark.parametrize("name", sweep_except(["fd", "pd-compact"], in_ci=["fd"]))
def test_rtl_flags_only_the_missed_channels_however_they_are_numbered(name, tmp_path):
    quickest = ON_CHIPS[name].replace(equalizer="mrc", word_length=8)
    run_chips("icarus", quickest, tmp_path, bench="test_chips_numbering")


def run_numberings_on_kernels(design, work, program):
    for name in NUMBERINGS:  # each in a process of its own, which is the kernel's reset
        phases = {work / f"{name} {n}": phase for n, phase in enumerate(numbered(design, name))}
        for folder, phase in phases.items():
            write_stimulus(design, folder, phase.inputs, phase.expected, phase.mask)
        run = subprocess.run([program, *phases], capture_output=True, text=True)
        assert run.returncode == 0, f"{name}: {run.stdout}{run.stderr}"


@pytest.mark.parametrize("name", sweep_except(CHIP_KERNELS, in_ci=["pd", "fd-compact"]))
def test_kernels_match_through_delays_losses_masks_and_faults(name, tmp_path):
    command = run_chip_kernels(ON_CHIPS[name], tmp_path)
    run_faults_on_kernels(ON_CHIPS[name], tmp_path, command[0])
    run_numberings_on_kernels(ON_CHIPS[name], tmp_path, command[0])

    # The expected outputs are those of a loss: without it, they are wrong.
    (tmp_path / "a frame is lost" / "lost.hex").unlink()
    assert subprocess.run(command, capture_output=True).returncode == 1


@pytest.mark.parametrize("name", sweep_except(LONG_ON_CHIPS, in_ci=["1200-vectors"]))
def test_kernels_flag_every_wrong_output_of_a_long_channel(name, tmp_path):
    run_faults_on_kernels(LONG_ON_CHIPS[name], tmp_path)
