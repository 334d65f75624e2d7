"""Runs golden vectors through the RTL, with the top's cocotb bench."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from lamafd._arrays import Ints
from lamafd._flows.cocotb_job import Job
from lamafd._flows.comparison import Comparison, compare
from lamafd._flows.frames import z_frame
from lamafd._flows.golden import Golden
from lamafd._flows.hexfile import read_table
from lamafd._flows.manifest import MANIFEST
from lamafd._flows.sources import source_root
from lamafd._flows.tools import Processes, first_error
from lamafd._flows.tops import TOP
from lamafd._progress import Progress

# The bench's tests of bit-exactness. Its test of accuracy is a separate verdict.
_BIT_TESTS = {
    "every_bit_matches_under_stalls": "With random stalls",
    "every_bit_matches_at_full_rate": "At full rate",
}


@dataclass(frozen=True)
class RtlRun:
    comparison: Comparison
    outputs: Ints
    cycles_per_vector: float | None
    latency_cycles: int | None
    waves: str | None  # the waveform's file name, among the logs


@dataclass(frozen=True)
class Simulator:
    name: str
    waves: bool = False
    jobs: int = 1


def simulate_rtl(
    golden: Golden,
    simulator: Simulator,
    sources: list[Path],
    work: Path,
    logs: Path,
    processes: Processes,
    progress: Progress,
) -> RtlRun:
    name = f"RTL on {simulator.name.title()}"
    log, dump = logs / "rtl.log", logs / "rtl_output.hex"
    timing_path, progress_path = work / "timing.json", work / "progress"
    golden.write_tables(work)
    (work / MANIFEST).write_text(golden.manifest.to_json())
    job = Job(
        simulator.name,
        [str(path) for path in sources],
        TOP,
        str(source_root() / "rtl_tb" / "test_top.py"),
        str(work),
        {
            "golden": str(work),
            "first_vector": golden.first_vector,
            "dump": str(dump),
            "timing": str(timing_path),
            "progress": str(progress_path),
        },
        waves=simulator.waves,
        jobs=simulator.jobs,
    )

    def tick() -> None:  # the bench appends a byte for each vector; none come while it builds
        if progress_path.exists():
            progress(name, progress_path.stat().st_size, golden.manifest.vectors)

    progress(name, 0, None)
    processes.run(job.command(), log, tick)
    progress(name, golden.manifest.vectors, golden.manifest.vectors)

    outputs = read_table(dump, z_frame(golden.design)) if dump.exists() else golden.expected[:0]
    comparison = compare(name, golden, outputs)
    comparison = comparison.with_faults(*_fault(job, comparison, log))
    timing = json.loads(timing_path.read_text()) if timing_path.exists() else {}
    waves = None
    if job.waves_path.exists():
        waves = f"waves{job.waves_path.suffix}"
        shutil.move(job.waves_path, logs / waves)
    return RtlRun(
        comparison, outputs, timing.get("cycles_per_vector"), timing.get("latency_cycles"), waves
    )


def _fault(job: Job, comparison: Comparison, log: Path) -> list[str]:
    """The first thing that went wrong in the bench, unless the comparison already tells it."""
    outcomes = job.outcomes()
    for test, title in _BIT_TESTS.items():
        if test not in outcomes:
            return [
                f"The bench did not finish: {first_error(log)} See {log.parent.name}/{log.name}."
            ]
        if failure := outcomes[test]:
            message = failure.splitlines()[0]
            return [] if message in comparison.findings else [f"{title}: {message}"]
    return []
