"""Runs golden vectors of channels through the RTL, with the top's cocotb bench."""

import json
import shutil
from pathlib import Path

from lamafd._arrays import Ints
from lamafd._codegen.sources import source_root
from lamafd._progress import Progress
from lamafd._spec.frames import z_frame
from lamafd._spec.workload import cycles_per_vector
from lamafd._system.tools import Processes, first_error
from lamafd._vectors.comparison import Comparison, compare
from lamafd._vectors.golden import Golden
from lamafd._vectors.hexfile import read_table
from lamafd._verify.cocotb_job import Job
from lamafd._verify.core_files import CoreSources
from lamafd._verify.logs import dump_names, log_name
from lamafd._verify.simulator import RtlRun, Simulator, reset_cycles

# The bench's tests of bit-exactness. Its test of accuracy is a separate verdict.
_BIT_TESTS = {
    "every_bit_matches_under_stalls": "With random stalls",
    "every_bit_matches_at_full_rate": "At full rate",
}
_CORNER_TESTS = {"every_bit_matches_on_corners": "With random stalls"}
_BRIEF_CYCLES = 5000  # at full rate. Optimising the model takes longer than it saves on so few


def simulate_rtl(
    golden: Golden,
    corners: Golden | None,
    simulator: Simulator,
    core: CoreSources,
    work: Path,
    logs: Path,
    processes: Processes,
    progress: Progress,
) -> RtlRun:
    name, log = simulator.row_name(core), logs / log_name("rtl")
    dump, corners_dump = (logs / dump_names("rtl", golden.design, c)["z"] for c in (False, True))
    timing_path, progress_path = work / "timing.json", work / "progress"
    golden.write(work / "golden")
    if corners:
        corners.write(work / "corners")
    core.copy_memories(work)
    job = Job(
        simulator.name,
        [str(path) for path in core.sources],
        core.top,
        str(source_root() / "rtl_tb" / "core" / "test_top.py"),
        str(work),
        {
            "golden": str(work / "golden"),
            "corners": corners and str(work / "corners"),
            "corners_dump": str(corners_dump),
            "reset_cycles": reset_cycles(core),
            "first_vector": golden.first_vector,
            "dump": str(dump),
            "timing": str(timing_path),
            "progress": str(progress_path),
        },
        waves=simulator.waves,
        jobs=simulator.jobs,
        includes=[str(folder) for folder in core.includes],
        optimised=golden.manifest.vectors * cycles_per_vector(golden.design) > _BRIEF_CYCLES,
    )

    def tick() -> None:  # the bench appends a byte for each vector; none come while it builds
        if progress_path.exists():
            progress(name, progress_path.stat().st_size, golden.manifest.vectors)

    progress(name, 0, None)
    processes.run(job.command(), log, tick)
    log.write_text(core.with_users_paths(log.read_text(errors="replace")), encoding="utf-8")
    progress(name, golden.manifest.vectors, golden.manifest.vectors)

    if not job.compiled_path.exists():
        return RtlRun([simulator.refused(core, log)], golden.expected[:0])

    def outputs_in(path: Path) -> Ints:
        return read_table(path, z_frame(golden.design)) if path.exists() else golden.expected[:0]

    outputs = outputs_in(dump)
    comparisons = [_with_fault(compare(name, golden, outputs), job, _BIT_TESTS, log)]
    if corners:
        comparison = compare(f"{name}, corners", corners, outputs_in(corners_dump))
        comparisons.append(_with_fault(comparison, job, _CORNER_TESTS, log))
    timing = json.loads(timing_path.read_text()) if timing_path.exists() else {}
    waves = None
    if job.waves_path.exists():
        waves = simulator.waves_name
        shutil.move(job.waves_path, logs / waves)
    return RtlRun(
        comparisons,
        outputs,
        timing.get("cycles_per_vector"),
        timing.get("latency_cycles"),
        waves,
        timing.get("link_bits"),
        timing.get("raw_bits"),
    )


def _with_fault(comparison: Comparison, job: Job, tests: dict[str, str], log: Path) -> Comparison:
    """Adds the first thing that went wrong in the bench, unless the comparison already tells it."""
    outcomes = job.outcomes()
    for test, title in tests.items():
        if test not in outcomes:
            return comparison.with_faults(
                f"The bench did not finish: {first_error(log)} See {log.parent.name}/{log.name}."
            )
        if failure := outcomes[test]:
            message = failure.splitlines()[0]
            known = message in comparison.findings
            return comparison if known else comparison.with_faults(f"{title}: {message}")
    return comparison
