"""Runs a cocotb bench, or the kernel's testbench, from a test."""

import dataclasses

import numpy as np

from hostile import hostile_run
from lamafd._flows.cocotb_job import Job
from lamafd._flows.csim import build_kernel
from lamafd._flows.frames import input_frames, z_frame
from lamafd._flows.hexfile import hex_lines
from lamafd._flows.sources import source_root, write_hls, write_rtl
from lamafd._flows.tools import Processes, require_tools


def run_bench(simulator, design, top, bench, work, parameters=None):
    require_tools(simulator)
    sources = [str(path) for path in write_rtl(design, work / "rtl")]
    module = source_root() / "rtl_tb" / f"{bench}.py"
    settings = {"design": dataclasses.asdict(design)}
    job = Job(simulator, sources, top, str(module), str(work), settings, parameters or {})
    Processes().run(job.command(), work / "log")
    outcomes, log = job.outcomes(), (work / "log").read_text()
    assert len(outcomes) == module.read_text().count("@cocotb.test"), log[-3000:]
    assert not any(outcomes.values()), outcomes


def run_kernel_on_hostile_input(design, work):
    """Returns the testbench's program. It has passed at full rate and with stalls."""
    write_hls(design, work / "hls")
    inputs, expected = hostile_run(design)
    for name, frame in input_frames(design).items():
        (work / f"{name}.hex").write_text(hex_lines(frame, np.concatenate(inputs[name]).tolist()))
    (work / "expected.hex").write_text(hex_lines(z_frame(design), expected.tolist()))
    program, log = work / "testbench", work / "log"
    # Without optimisation it compiles faster, and these runs are short.
    assert build_kernel(work / "hls", program, log, Processes(), "-O0"), log.read_text()[:3000]
    for command in [[program, work], [program, work, work / "dump.hex", "7"]]:
        assert Processes().run(command, log) == 0, log.read_text()[:3000]
    assert log.read_text().count(f"PASS: {len(expected)} of {len(expected)}") == 2
    return program
