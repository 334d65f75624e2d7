"""The kernel and the RTL equal the model for every input, not only for likely ones."""

import subprocess

import pytest

from hardware_runs import CORES, KERNELS
from lamafd._spec.frames import z_frame
from marks import sweep_except
from rtl_tb.drivers.stimulus import stress_run
from simulation import SANITIZERS, run_kernel_stress, run_stress


# With the two on Verilator, CI has every equalizer, and both links in FD and in PD.
@pytest.mark.parametrize(
    "name",
    sweep_except(CORES, quick=["wide-lama"], in_ci=["wide-zf", "mrc", "compact-fd", "one-by-one"]),
)
def test_rtl_matches_on_extreme_values_and_broken_frames(name, tmp_path):
    run_stress("icarus", CORES[name], tmp_path)


@pytest.mark.parametrize(
    "name", sweep_except(["lmmse-odd", "zf-wide", "wide-mix"], in_ci=["lmmse-odd", "wide-mix"])
)
def test_the_rtl_does_so_on_verilator_too(name, tmp_path):
    run_stress("verilator", CORES[name], tmp_path)


# zf has the stages of lmmse. CI builds the other equalizers in the tests of chips and of `verify`.
@pytest.mark.parametrize("name", sweep_except(KERNELS, in_ci=["mrc", "wide-lmmse"]))
def test_kernel_matches_on_extreme_values_and_broken_frames(name, tmp_path):
    design = CORES[name]
    program = run_kernel_stress(design, tmp_path, SANITIZERS if name == "mrc" else ())

    # The testbench checks for itself: with one channel's H only, it names the stream that waits.
    h = tmp_path / "h_0.hex"
    h.write_text("".join(h.read_text().splitlines(keepends=True)[: design.cluster_sizes[0]]))
    starved = subprocess.run([program, tmp_path], capture_output=True, text=True)
    assert starved.returncode == 1
    assert "stream y_0 stalled after" in starved.stdout


def test_the_stress_stimulus_sets_and_clears_both_flags():
    _, expected = stress_run(CORES["odd"])
    for name in ("saturated", "bad_frame"):
        assert 0.2 < expected[:, z_frame(CORES["odd"]).columns[name]].mean() < 0.8
