"""Runs a cocotb bench, or the kernel's testbench, from a test."""

import dataclasses

import numpy as np

from lamafd._flows.cocotb_job import Job
from lamafd._flows.csim import build_kernel
from lamafd._flows.frames import input_frames, z_frame
from lamafd._flows.hexfile import hex_lines
from lamafd._flows.sources import source_root, write_hls, write_rtl
from lamafd._flows.target import USUAL_TARGET
from lamafd._flows.tools import Processes, require_tools


def run_bench(simulator, design, top, bench, work, parameters=None, target=USUAL_TARGET):
    """Any SystemVerilog file in `work` is compiled too."""
    require_tools(simulator)
    sources = [str(path) for path in (*write_rtl(design, work / "rtl", target), *work.glob("*.sv"))]
    module = source_root() / "rtl_tb" / f"{bench}.py"
    settings = {"design": dataclasses.asdict(design)}
    job = Job(simulator, sources, top, str(module), str(work), settings, parameters or {})
    Processes().run(job.command(), work / "log")
    outcomes, log = job.outcomes(), (work / "log").read_text()
    assert len(outcomes) == module.read_text().count("@cocotb.test"), log[-3000:]
    assert not any(outcomes.values()), outcomes


def built_kernel(design, work, units):
    write_hls(design, work / "hls")
    program, log = work / "testbench", work / "log"
    # Without optimisation it compiles faster, and these runs are short.
    assert build_kernel(work / "hls", program, log, Processes(), "-O0", units), log.read_text()[
        :3000
    ]
    return program


def write_stimulus(design, folder, inputs, expected, mask):
    folder.mkdir(exist_ok=True)
    for name, frame in input_frames(design).items():
        beats = np.concatenate(inputs[name]).tolist() if inputs[name] else []
        (folder / f"{name}.hex").write_text(hex_lines(frame, beats))
    (folder / "expected.hex").write_text(hex_lines(z_frame(design), expected.tolist()))
    (folder / "active_clusters.hex").write_text(f"{mask:x}\n")
