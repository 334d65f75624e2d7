"""Runs a cocotb bench, or the kernel's testbench, from a test."""

import dataclasses
import re
import shutil
import subprocess

import numpy as np
from jinja2 import Template

from lamafd._codegen.constants import cluster_constants
from lamafd._codegen.sources import _modules_used_by, source_root, write_hls, write_rtl
from lamafd._codegen.target import USUAL_TARGET, Target
from lamafd._spec.chain import blocks_of
from lamafd._spec.design import core_of
from lamafd._spec.frames import input_frames, link_frame, z_frame
from lamafd._spec.workload import cycles_per_vector
from lamafd._system.tools import Processes, require_tools
from lamafd._vectors.hexfile import hex_lines
from lamafd._verify.cocotb_job import Job
from lamafd._verify.csim import build_kernel
from rtl_tb.drivers.stimulus import ordinary_run, stress_run
from rtl_tb.links.faults import random_faults
from rtl_tb.links.losses import link_losses

# AMD's headers extend a sign by shifting into it, which only C++20 defines.
SANITIZERS = (
    "-fsanitize=address,undefined",
    "-fno-sanitize=shift-base",
    "-fno-sanitize-recover=all",
)


def write_rtl_with(module, design, folder, target=USUAL_TARGET):
    """A design's RTL holds only the modules that it uses, so this adds one that is under test."""
    paths = write_rtl(design, folder, target)
    missing = [path for path in _modules_used_by([module]) if folder / path.name not in paths]
    paths += [shutil.copyfile(path, folder / path.name) for path in missing]
    (folder / "files.f").write_text("".join(f"{path.name}\n" for path in paths))
    return paths


def run_bench(
    simulator, design, top, bench, work, parameters=None, target=USUAL_TARGET, coverage=False
):
    """Any SystemVerilog file in `work` is compiled too."""
    require_tools(simulator)
    rtl = write_rtl_with(top, design, work / "rtl", target)
    sources = [str(path) for path in (*rtl, *work.glob("*.sv"))]
    (module,) = (source_root() / "rtl_tb").glob(f"*/{bench}.py")
    settings = {"design": dataclasses.asdict(design)}
    job = Job(
        simulator,
        sources,
        top,
        str(module),
        str(work),
        settings,
        parameters or {},
        coverage=coverage,
        optimised=False,
    )
    Processes().run(job.command(), work / "log")
    outcomes, log = job.outcomes(), (work / "log").read_text()
    assert len(outcomes) == module.read_text().count("@cocotb.test"), log[-3000:]
    assert not any(outcomes.values()), outcomes


def built_kernel(design, work, units, options=()):
    write_hls(design, work / "hls")
    return built_program(work, units, options)


def built_program(work, units, options=()):
    program, log = work / "testbench", work / "log"
    # Without optimisation it compiles faster, and these runs are short.
    assert build_kernel(work / "hls", program, log, Processes(), ("-O0", *options), units), (
        log.read_text()[:3000]
    )
    return program


def rewrite(paths, pattern, replacement):
    changes = 0
    for path in paths:
        text, count = re.subn(pattern, replacement, path.read_text())
        path.write_text(text)
        changes += count
    assert changes, pattern


def write_stimulus(design, folder, inputs, expected, mask):
    folder.mkdir(exist_ok=True)
    for name, frame in input_frames(design).items():
        beats = np.concatenate(inputs[name]).tolist() if inputs[name] else []
        (folder / f"{name}.hex").write_text(hex_lines(frame, beats))
    (folder / "expected.hex").write_text(hex_lines(z_frame(design), expected.tolist()))
    (folder / "active_clusters.hex").write_text(f"{mask:x}\n")


def run_block(simulator, design, block, work, coverage=False):
    whole = block in ("equalizer", "balance")  # in PD they have all the clusters' antennas
    antennas = (core_of(design).equalizer_sizes if whole else design.cluster_sizes)[0]
    constants = cluster_constants(design, antennas)
    # The equalizer is a chain of blocks. A part of a block, such as `llr`, has no parameters.
    declared = {each.name: each.constants for each in blocks_of(design)}
    names = ["antennas"] if block == "equalizer" else declared.get(block, ())
    parameters = {name.upper(): constants[name] for name in names}
    run_bench(
        simulator, design, f"lamafd_{block}", f"test_{block}", work, parameters, coverage=coverage
    )


def run_scenarios(simulator, block, design, parameters, work):
    run_bench(simulator, design, f"lamafd_{block}", "test_link_block", work, parameters)


def run_stress(simulator, design, work, coverage=False):
    run_bench(simulator, design, "lamafd_top", "test_top_stress", work, coverage=coverage)


def run_chips(simulator, design, work, coverage=False, bench="test_chips"):
    harness = Template((source_root() / "rtl_tb" / "links" / "lamafd_chips.sv.j2").read_text())
    ports = {"inputs": input_frames(design), "link": link_frame(design), "z": z_frame(design)}
    ports |= {"sum": link_frame(design, sums=True), "compact": core_of(design).compact}
    (work / "lamafd_chips.sv").write_text(harness.render(ports))
    run_bench(simulator, design, "lamafd_chips", bench, work, None, Target(links=2), coverage)


def run_kernel_stress(design, work, options=()):
    """Returns the testbench's program. It has passed at full rate and with stalls."""
    program = built_kernel(design, work, ("lamafd_top", "testbench"), options)
    inputs, expected = stress_run(design)
    write_stimulus(design, work, inputs, expected, (1 << len(design.cluster_sizes)) - 1)
    for seed, latency in ("08", "70", "78"):
        command = [program, work, work / "dump.hex", seed, latency]
        run = subprocess.run(command, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr[:3000]
        assert f"PASS: {len(expected)} of {len(expected)}" in run.stdout
    check_kernels_pace(design, program, work / "timed")
    return program


def check_kernels_pace(design, program, folder):
    """By the table of cycles in docs/hardware.md."""
    write_stimulus(design, folder, *ordinary_run(design, 40), (1 << len(design.cluster_sizes)) - 1)
    for latency in "08":
        command = [program, folder, folder / "dump.hex", "0", latency]
        run = subprocess.run(command, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr[:3000]
        (trips,) = re.findall(r"whole_kernel (\S+)", run.stdout)
        assert round(float(trips), 2) <= round(cycles_per_vector(design), 2), f"{trips} trips"


def run_chip_kernels(design, work, options=()):
    """Returns the command that has passed."""
    program, folders = built_kernel(design, work, ("lamafd_chips", "chips_testbench"), options), []
    for title, phase in link_losses(design).items():
        folders.append(work / title)
        write_stimulus(design, folders[-1], phase.inputs, phase.expected, phase.mask)
        (folders[-1] / "lost.hex").write_text("".join(f"{c:x} {n:x}\n" for c, n in phase.lost))
    run = subprocess.run([program, *folders], capture_output=True, text=True)
    assert (run.returncode, run.stdout.count("PASS")) == (0, len(folders)), run.stdout + run.stderr
    return [program, *folders]


def run_faults_on_kernels(design, work, program=None):
    program = program or built_kernel(design, work, ("lamafd_chips", "chips_testbench"), ["-O1"])
    folder, faulty = work / "faults", random_faults(design)
    write_stimulus(design, folder, faulty.inputs, faulty.expected, 0b111)
    lines = (" ".join(f"{n:x}" for n in dataclasses.astuple(fault)) for fault in faulty.faults)
    (folder / "faults.hex").write_text("\n".join(lines) + "\n")
    run = subprocess.run([program, folder], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-1000:] + run.stderr
    (flags,) = re.findall(r"bad_frame by vector: (\d+)", run.stdout)
    faulty.check_flags(np.array([*map(int, flags)]))
