"""Clusters, a node and the root as separate tops match the model, whatever their links do."""

import subprocess

import pytest
from jinja2 import Template

from lamafd import Design
from lamafd._flows.frames import input_frames, link_frame, z_frame
from lamafd._flows.sources import source_root
from lamafd._flows.target import Target
from mishaps import mishaps
from simulation import built_kernel, run_bench, write_stimulus

SYSTEM = {"antennas": 9, "users": 2, "clusters": [4, 2, 3], "iterations": 2}
DESIGNS = {
    "fd": Design(**SYSTEM, modulation="16qam"),
    "pd": Design(**SYSTEM, architecture="pd", equalizer="lama"),
}


@pytest.mark.parametrize(("simulator", "name"), [("icarus", "fd"), ("verilator", "pd")])
def test_rtl_matches_through_delays_losses_and_masks(simulator, name, tmp_path):
    design = DESIGNS[name]
    harness = Template((source_root() / "rtl_tb" / "lamafd_chips.sv.j2").read_text())
    ports = {"inputs": input_frames(design), "link": link_frame(design), "z": z_frame(design)}
    (tmp_path / "lamafd_chips.sv").write_text(harness.render(ports))
    run_bench(simulator, design, "lamafd_chips", "test_chips", tmp_path, target=Target(links=2))


@pytest.mark.parametrize("name", DESIGNS)
def test_kernels_match_through_delays_losses_and_masks(name, tmp_path):
    design, folders = DESIGNS[name], []
    program = built_kernel(design, tmp_path, ("lamafd_chips", "chips_testbench"))
    for title, phase in mishaps(design).items():
        folders.append(tmp_path / title)
        write_stimulus(design, folders[-1], phase.inputs, phase.expected, phase.mask)
        (folders[-1] / "lost.hex").write_text("".join(f"{c:x} {n:x}\n" for c, n in phase.lost))
    run = subprocess.run([program, *folders], capture_output=True, text=True)
    assert (run.returncode, run.stdout.count("PASS")) == (0, len(folders)), run.stdout

    # The expected outputs are those of a loss: without it, they are wrong.
    (folders[1] / "lost.hex").unlink()
    assert subprocess.run([program, *folders[:2]], capture_output=True).returncode == 1
