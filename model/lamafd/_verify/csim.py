"""Compiles the HLS kernel with its testbench, and runs golden vectors through it."""

import re
from dataclasses import dataclass
from pathlib import Path

from lamafd._progress import Progress
from lamafd._spec.frames import port_frame
from lamafd._system.tools import Processes, first_error, hls_headers, tool_environment
from lamafd._vectors.comparison import Comparison, compare_streams
from lamafd._vectors.golden import Golden
from lamafd._vectors.hexfile import read_table
from lamafd._verify.logs import dump_names, log_name

NAME = "HLS kernel"


@dataclass(frozen=True)
class KernelRun:
    comparisons: list[Comparison]  # the vectors, then any corners
    trips: dict[str, float]  # loop trips a vector, by stage: an estimate of its cycles


def build_kernel(
    sources: Path,
    program: Path,
    log: Path,
    processes: Processes,
    options: tuple[str, ...] = ("-O1",),
    units: tuple[str, ...] = ("lamafd_top", "testbench"),
) -> bool:
    """Compiles the kernel with its testbench. False if that fails."""
    cache = tool_environment().get("OBJCACHE", "").split()
    flags = ["-std=c++14", *options, "-pthread", "-DHLS_NO_XIL_FPO_LIB", "-Wno-unknown-pragmas"]
    compiler = [*cache, "g++", *flags, "-isystem", str(hls_headers().absolute()), "-c"]
    objects = [str(program.with_name(f"{unit}.o")) for unit in units]
    commands = [
        [*compiler, f"{unit}.cpp", "-o", target]
        for unit, target in zip(units, objects, strict=True)
    ]
    commands.append(["g++", "-pthread", *options, *objects, "-o", str(program)])
    # From the sources' folder, so that messages name files as the user will find them.
    return all(processes.run(command, log, cwd=sources) == 0 for command in commands)


def simulate_kernel(
    golden: Golden,
    corners: Golden | None,
    sources: Path,
    work: Path,
    logs: Path,
    processes: Processes,
    progress: Progress,
) -> KernelRun:
    """One run at full rate, which counts the trips. The others have random stalls and latencies."""
    log, program, stall_seed = (
        logs / log_name("hls"),
        work / "testbench",
        1 + golden.manifest.seed % 2**20,
    )

    def failed(name: str, vectors: Golden, fault: str) -> Comparison:
        nothing = compare_streams(name, vectors, {})
        return nothing.with_faults(f"{fault} See {logs.name}/{log.name}.")

    def run(name: str, vectors: Golden, seed: int) -> Comparison:
        names = dump_names("hls", golden.design, vectors is corners)
        dumps = {stream: logs / each for stream, each in names.items()}
        dump, stem, logged = dumps["z"], dumps["z"].stem, len(log.read_text("latin-1"))
        for each in dumps.values():
            each.unlink(missing_ok=True)
        if not (work / stem).exists():
            vectors.write(work / stem)
        status = processes.run([program, work / stem, dump, str(seed)], log)
        if status not in (0, 1) or not all(each.exists() for each in dumps.values()):
            return failed(
                name, vectors, f"The testbench ended with status {status}: {first_error(log)}"
            )
        outputs = {n: read_table(each, port_frame(golden.design, n)) for n, each in dumps.items()}
        result = compare_streams(name, vectors, outputs)
        if status and result.passed:
            return failed(
                name, vectors, "The outputs are right, but the testbench reports a failure."
            )
        stalls = re.findall(
            r"^stream .* stalled .*$", log.read_text("latin-1")[logged:], re.MULTILINE
        )
        return result.with_faults(*stalls[:1])

    progress(NAME, 0, 3)
    if not build_kernel(sources, program, log, processes):
        fault = f"It did not compile: {first_error(log)} See {logs.name}/{log.name}."
        return KernelRun([Comparison(NAME, 0, 0, None, (fault,))], {})
    progress(NAME, 1, 3)
    results = [run(NAME, golden, seed=0)]
    trips = re.findall(r"^trips a vector: (\w+) (\S+)$", log.read_text("latin-1"), re.MULTILINE)
    progress(NAME, 2, 3)
    if results[0].passed:
        results = [run(NAME, golden, stall_seed)]
    if corners:
        results.append(run(f"{NAME}, corners", corners, stall_seed))
    progress(NAME, 3, 3)
    return KernelRun(results, {stage: float(count) for stage, count in trips})
