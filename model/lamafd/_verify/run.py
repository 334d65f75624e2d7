"""Holds the engine, the HLS kernel and the RTL against one set of golden vectors."""

import shlex
import shutil
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path

from lamafd._codegen.sources import write_hls, write_rtl
from lamafd._errors import LamafdError
from lamafd._progress import SILENT, Progress
from lamafd._spec.design import Design, core_of
from lamafd._spec.tops import TOP
from lamafd._system.output import OutputFolder, files_in
from lamafd._system.programs import Program
from lamafd._system.scratch import scratch_folder
from lamafd._system.tools import Processes, hls_headers, require_tools
from lamafd._vectors.comparison import Comparison, compare_streams
from lamafd._vectors.golden import Golden
from lamafd._vectors.manifest import MANIFEST, Manifest
from lamafd._vectors.plan import Plan
from lamafd._vectors.reading import read_golden, require_room
from lamafd._vectors.saturation import saturation_of_plan, saturation_of_stored
from lamafd._vectors.slot_plan import SlotPlan
from lamafd._vectors.writer import vectors_folder, write_vector_files
from lamafd._verify import engine
from lamafd._verify.accuracy import measure_accuracy
from lamafd._verify.blame import causes
from lamafd._verify.core_files import CoreSources
from lamafd._verify.csim import KernelRun, simulate_kernel
from lamafd._verify.logs import all_names
from lamafd._verify.rtlsim import simulate_rtl
from lamafd._verify.simulator import RtlRun, Simulator
from lamafd._verify.slot_sim import simulate_slots
from lamafd._verify.user_core import user_core
from lamafd._verify.verdict import Verdict

REPORT, VECTORS, CORNERS, LOGS = "report.html", "vectors", "corners", "logs"
ENGINE, KERNEL, RTL = CHECKS = ("engine", "kernel", "rtl")


@dataclass(frozen=True)
class Verification:
    """A run whose tools have been found, and whose sources are ready in a scratch folder."""

    design: Design
    simulator: Simulator
    folder: OutputFolder
    work: Path
    core: CoreSources
    rtl: Sequence[Path]  # the user's own, if any
    render_report: Callable[[Verdict], str]
    programs: list[Program]
    checks: Collection[str]  # those of CHECKS that run
    generated: dict[str, OutputFolder] = field(default_factory=dict)  # where each will go
    plans: dict[str, Plan | SlotPlan] = field(default_factory=dict)
    clipping: Counter[str] = field(default_factory=Counter)  # while the vectors were generated

    def generate(self, plans: Mapping[str, Plan | SlotPlan], progress: Progress = SILENT) -> None:
        """Of VECTORS and perhaps CORNERS. They stay in the scratch folder until the run's end."""
        logs = [self.simulator.waves_name] * self.simulator.waves
        for check, tool in ((RTL, "rtl"), (KERNEL, "hls")):
            logs += all_names(tool, self.design, CORNERS in plans) * (check in self.checks)
        self.folder.check(f"{LOGS}/{name}" for name in logs)
        self.plans.update(plans)
        for name, plan in plans.items():
            self.generated[name] = vectors_folder(plan.manifest, self.folder.path / name)
        for name, plan in plans.items():
            (self.work / name).mkdir()
            saturations = write_vector_files(plan, self.work / name, progress)
            if name == VECTORS:
                self.clipping.update(saturations)

    def run(
        self,
        stored: Path | None,
        around: int | None,
        mend: Callable[[], str],
        progress: Progress = SILENT,
    ) -> Verdict:
        """Checks the `stored` vectors, or else the generated ones, and publishes the report.

        `mend` gives the `explore` command for this design and stimulus.
        """
        golden = read_golden(stored or self.work / VECTORS)
        corners = read_golden(self.work / CORNERS) if CORNERS in self.generated else None
        vectors, corner_vectors = stored or self.folder.path / VECTORS, self.folder.path / CORNERS
        if around is not None:
            golden = golden.around(around)
        results = self.work / "results"
        logs, kernel_work, rtl_work = results / LOGS, self.work / "kernel", self.work / "sim"
        for folder in (logs, kernel_work, rtl_work):
            folder.mkdir(parents=True)

        with ThreadPoolExecutor(self.simulator.jobs) as threads, Processes() as processes:
            shared = (logs, processes, progress)
            simulate = simulate_slots if core_of(self.design).grid else simulate_rtl
            rtl_run = partial(
                simulate, golden, corners, self.simulator, self.core, rtl_work, *shared
            )
            kernel_run = partial(
                simulate_kernel, golden, corners, results / "hls", kernel_work, *shared
            )
            rtl_job = threads.submit(rtl_run) if RTL in self.checks else None
            kernel_job = threads.submit(kernel_run) if KERNEL in self.checks else None
            engine_checks, not_run = (
                _engine_checks(golden, corners) if ENGINE in self.checks else ([], {})
            )
            model, saturations = [], dict(self.clipping)
            if stored or around is not None:
                model_outputs, counts = golden.model_outputs()
                saturations |= counts
                model = [compare_streams("Python model", golden, model_outputs)] if stored else []
            plan = self.plans.get(VECTORS) if around is None else None
            saturation = (
                saturation_of_plan(plan, saturations)
                if plan
                else saturation_of_stored(golden, saturations)
            )
            rtl = rtl_job.result() if rtl_job else RtlRun([], golden.expected[:0])
            kernel = kernel_job.result() if kernel_job else KernelRun([], {})

        checks = (rtl.comparisons, kernel.comparisons, engine_checks, model)
        accuracy, blamed = measure_accuracy(golden, rtl.outputs), []
        if not all(point.passed for point in accuracy) and rtl.comparisons[0].passed:
            blamed = causes(golden, plan, accuracy, saturation["formats"])
        verdict = Verdict(
            golden,
            stored is not None,
            model,
            engine_checks,
            not_run,
            kernel,
            rtl,
            accuracy,
            saturations,
            saturation,
            self._replay(vectors, *(each[:1] for each in checks))
            or self._replay(corner_vectors, *(each[1:] for each in checks)),
            self.programs,
            blamed,
            mend() if blamed else None,
        )
        (results / REPORT).write_text(self.render_report(verdict), encoding="utf-8")
        self._publish(results)
        return verdict

    def _publish(self, results: Path) -> None:
        """All is staged before any is replaced, so a full disk cannot mix two runs."""
        with ExitStack() as stages:
            stage = stages.enter_context(self.folder.staged(last=REPORT))
            shutil.copytree(results, stage, dirs_exist_ok=True)
            self.folder.check(files_in(stage))
            for name, folder in self.generated.items():
                stage = stages.enter_context(folder.staged(last=MANIFEST))
                shutil.copytree(self.work / name, stage, dirs_exist_ok=True)
            if self.generated and CORNERS not in self.generated:  # they were the last vectors'
                command = self.generated[VECTORS].command
                OutputFolder(self.folder.path / CORNERS, command).clear(MANIFEST)

    def _replay(
        self, vectors: Path, rtl: list[Comparison], *others: list[Comparison]
    ) -> str | None:
        """A waveform shows only the RTL, so it is asked for only if that fails."""
        failed = [check for check in chain(rtl, *others) if check.ran and not check.passed]
        if not failed:
            return None
        words: list[object] = ["--golden", vectors, "--sim", self.simulator.name]
        if not self.core.ours:
            words += [word for path in self.rtl for word in ("--rtl", path)]
            words += ["--top", self.core.top]
        elif len(self.checks) < len(CHECKS):
            words += ["--only", ",".join(self.checks)]
        vector = next((each.first.around for each in failed if each.first), None)
        if failed[0] in rtl:
            words += ["--around", vector or 0, "--waves"]
        elif vector is not None:  # a kernel that aborts names no vector, so all must run again
            words += ["--around", vector]
        words += ["--out", self.folder.path / "replay"]
        return "lamafd verify " + shlex.join(map(str, words))


def _engine_checks(
    golden: Golden, corners: Golden | None
) -> tuple[list[Comparison], dict[str, str]]:
    """With the reason, where the engine cannot run."""
    sets = {engine.NAME: golden, f"{engine.NAME}, corners": corners}
    try:
        return [
            compare_streams(n, each, engine.engine_streams(each))
            for n, each in sets.items()
            if each
        ], {}
    except engine.EngineCannotRun as reason:
        return [], {engine.NAME: str(reason)}


@contextmanager
def prepared(
    manifest: Manifest,
    simulator: Simulator,
    out: Path,
    render_report: Callable[[Verdict], str],
    rtl: Sequence[Path] = (),
    top: str = TOP,
    checks: Collection[str] = CHECKS,
) -> Iterator[Verification]:
    """Everything that can be refused is refused here, before the long work starts.

    Each run builds in a new folder, so it can never use an old binary. With `rtl`, that core
    takes the place of our RTL and kernel.
    """
    design, checks = manifest.design, [each for each in checks if not (rtl and each == KERNEL)]
    require_room(manifest)
    with scratch_folder() as work:
        if rtl:
            core = user_core(design, rtl, top, work / "core")
        else:
            core = CoreSources(write_rtl(design, work / "results" / "rtl"))
            write_hls(design, work / "results" / "hls")
        if KERNEL in checks:
            hls_headers()
        programs = require_tools(simulator.name if RTL in checks else None, KERNEL in checks)
        if RTL in checks and simulator.name == "verilator" and " " in str(work):
            raise LamafdError(
                f"make cannot build in {work.parent}. Set TMPDIR to a path without spaces."
            )
        folder = OutputFolder(out, "verify")
        folder.check([REPORT, *files_in(work / "results")])
        yield Verification(
            design, simulator, folder, work, core, rtl, render_report, programs, checks
        )
