"""Synthesizes a design: each size of cluster once, and fusion, side by side."""

import json
import shutil
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from lamafd._codegen.sources import write_rtl
from lamafd._codegen.target import Target
from lamafd._progress import SILENT, Progress
from lamafd._spec.chain import blocks_of
from lamafd._spec.design import Design, core_of
from lamafd._spec.tops import FUSION_TOP, cluster_top
from lamafd._synth.ecp5 import Placement, place
from lamafd._synth.result import Part, Synthesis, Timing
from lamafd._synth.templating import TEMPLATES
from lamafd._synth.xilinx import synthesize
from lamafd._synth.yowasp import ToolFailure, Workshop, require_programs
from lamafd._system.output import OutputFolder
from lamafd._system.programs import NEXTPNR, YOSYS, Need
from lamafd._system.scratch import scratch_folder
from lamafd._system.tools import Processes

SUMMARY = "synth.json"
_LOGS = "logs"
REFERENCE = "lamafd_reference"

Result = TypeVar("Result")


def run_synthesis(
    design: Design, out: Path, jobs: int, timing_seed: int | None, progress: Progress = SILENT
) -> dict[str, Any]:
    """Returns the figures, and publishes them with the tools' logs. A seed adds place and route."""
    needs = [YOSYS] if timing_seed is None else [YOSYS, NEXTPNR]
    result = Synthesis(design, require_programs(*needs))
    folder = OutputFolder(out, "synth")
    with scratch_folder() as scratch:
        rtl, logs = scratch / "rtl", scratch / _LOGS
        write_sources(design, rtl)
        folder.check([SUMMARY, *_logs_at_risk(design, needs, out)])
        logs.mkdir()
        with ThreadPoolExecutor(jobs) as threads, Processes() as processes:
            crew = _Crew(Workshop(rtl, logs, processes), threads, progress)
            try:
                # The first start of one of PyPI's builds compiles it for minutes: do that once.
                starts = {n.command: partial(crew.workshop.run, n.command, n, "-V") for n in needs}
                crew.run("Starting the tools", starts)
                result.parts = _parts(design, crew)
                result.reference_path_ns = result.parts.pop(REFERENCE).path.ns
                if timing_seed is not None:
                    result.timing = _timing(design, result.parts, crew, timing_seed)
            except ToolFailure as failure:
                result.failure = str(failure)
        figures = result.summary()
        with folder.staged(last=SUMMARY) as stage:
            shutil.copytree(logs, stage / logs.name)
            (stage / SUMMARY).write_text(json.dumps(figures, indent=2) + "\n")
    return figures


def write_sources(design: Design, folder: Path) -> None:
    """The RTL of the tops that are synthesized, and the reference."""
    write_rtl(design, folder, Target(sum_links=0 if core_of(design).compact else None))
    TEMPLATES.write(folder / f"{REFERENCE}.sv")
    with (folder / "files.f").open("a") as files:
        files.write(f"{REFERENCE}.sv\n")


def _logs_at_risk(design: Design, needs: list[Need], out: Path) -> list[str]:
    """Which parts are placed shows only later, so any log of a placement counts."""
    tops = {FUSION_TOP, REFERENCE, *(_cluster_top(design, size) for size in design.cluster_sizes)}
    patterns = [f"{top}.*.log" for top in sorted(tops)]
    patterns += ["*.ecp5.log", "*.nextpnr.log"] if NEXTPNR in needs else []
    names = [path.name for pattern in patterns for path in (out / _LOGS).glob(pattern)]
    return [f"{_LOGS}/{name}" for name in (*(f"{need.command}.log" for need in needs), *names)]


class _Crew:
    def __init__(self, workshop: Workshop, threads: ThreadPoolExecutor, progress: Progress) -> None:
        self.workshop, self._threads, self._progress = workshop, threads, progress

    def run(self, task: str, jobs: Mapping[str, Callable[[], Result]]) -> dict[str, Result]:
        started = {name: self._threads.submit(job) for name, job in jobs.items()}
        results: dict[str, Result] = {}
        for name, job in started.items():
            self._progress(task, len(results), len(jobs))
            results[name] = job.result()
        self._progress(task, len(jobs), len(jobs))
        return results


def _cluster_top(design: Design, antennas: int) -> str:
    return cluster_top(design.cluster_sizes.index(antennas))


def _parts(design: Design, crew: _Crew) -> dict[str, Part]:
    copies = {_cluster_top(design, size): n for size, n in Counter(design.cluster_sizes).items()}
    outer_blocks = {**dict.fromkeys(copies, "link"), FUSION_TOP: "root", REFERENCE: "root"}
    names = {block.name: block.reported_as for block in blocks_of(design)}
    jobs = {
        top: partial(synthesize, crew.workshop, top, names, outer)
        for top, outer in outer_blocks.items()
    }
    found = crew.run("Synthesis", jobs)
    return {top: Part(copies.get(top, 1), *found[top]) for top in jobs}


def _timing(design: Design, parts: Mapping[str, Part], crew: _Crew, seed: int) -> Timing:
    def job(name: str, top: str, module: str) -> Callable[[], Placement]:
        return partial(place, crew.workshop, name, top, module, seed)

    tops = {"cluster": _cluster_top(design, max(design.cluster_sizes)), "fusion": FUSION_TOP}
    whole = {**tops, "reference": REFERENCE}
    placed = crew.run("Place and route", {name: job(name, top, top) for name, top in whole.items()})
    reference = placed.pop("reference").fmax_mhz
    assert reference
    for name, top in tops.items():
        if placed[name].fmax_mhz is None:
            del placed[name]
            blocks = {
                f"{name}.{kind}": job(f"{name}.{kind}", top, block.largest_module)
                for kind, block in parts[top].blocks.items()
                if block.largest_module
            }
            placed |= crew.run(f"Place and route {name}'s blocks", blocks)
    return Timing(reference, placed)
