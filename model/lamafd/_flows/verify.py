"""Holds the model, the HLS kernel and the RTL against one set of golden vectors."""

import shlex
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from lamafd._errors import LamafdError
from lamafd._flows.accuracy import measure_accuracy
from lamafd._flows.comparison import Comparison, compare
from lamafd._flows.csim import simulate_kernel
from lamafd._flows.golden import read_golden
from lamafd._flows.output import OutputFolder, files_in
from lamafd._flows.report import render_report
from lamafd._flows.rtlsim import Simulator, simulate_rtl
from lamafd._flows.sources import write_hls, write_rtl
from lamafd._flows.tools import Processes, hls_headers, require_tools
from lamafd._flows.verdict import Verdict
from lamafd._progress import SILENT, Progress
from lamafd._spec.design import Design

REPORT = "report.html"


@dataclass(frozen=True)
class Verification:
    """A run whose tools have been found, and whose sources are ready in a scratch folder."""

    simulator: Simulator
    folder: OutputFolder
    work: Path
    rtl_sources: list[Path]

    def run(
        self,
        vectors: Path,
        around: int | None = None,
        input_clipping: Mapping[str, int] | None = None,
        progress: Progress = SILENT,
    ) -> Verdict:
        """Publishes the report, with the sources as they were simulated and the tools' logs."""
        golden = read_golden(vectors)
        if around is not None:
            golden = golden.around(around)
        results = self.work / "results"
        logs, kernel_work, rtl_work = results / "logs", self.work / "kernel", self.work / "sim"
        for folder in (logs, kernel_work, rtl_work):
            folder.mkdir()

        with ThreadPoolExecutor(self.simulator.jobs) as threads, Processes() as processes:
            shared = (logs, processes, progress)
            rtl_job = threads.submit(
                simulate_rtl, golden, self.simulator, self.rtl_sources, rtl_work, *shared
            )
            kernel_job = threads.submit(
                simulate_kernel, golden, results / "hls", kernel_work, *shared
            )
            model_outputs, saturations = golden.run_model()
            rtl, kernel = rtl_job.result(), kernel_job.result()

        model = compare("Python model", golden, model_outputs)
        verdict = Verdict(
            golden,
            model,
            kernel,
            rtl,
            measure_accuracy(golden, rtl.outputs),
            {**(input_clipping or {}), **saturations},
            self._replay(vectors, [rtl.comparison, kernel.comparison, model]),
        )
        (results / REPORT).write_text(render_report(verdict), encoding="utf-8")
        with self.folder.staged(last=REPORT) as stage:
            shutil.copytree(results, stage, dirs_exist_ok=True)
        return verdict

    def _replay(self, vectors: Path, comparisons: list[Comparison]) -> str | None:
        if all(comparison.passed for comparison in comparisons):
            return None
        vector = next((each.first.vector for each in comparisons if each.first), 0)
        words = ["lamafd", "verify", "--golden", vectors, "--sim", self.simulator.name]
        words += ["--around", vector, "--waves", "--out", self.folder.path / "replay"]
        return shlex.join(map(str, words))


@contextmanager
def prepared(design: Design, simulator: Simulator, out: Path) -> Iterator[Verification]:
    """Everything that can be refused is refused here, before the long work starts.

    Each run builds in a new folder, so it can never use an old binary.
    """
    with tempfile.TemporaryDirectory(prefix="lamafd-") as scratch:
        work = Path(scratch)
        rtl_sources = write_rtl(design, work / "results" / "rtl")
        write_hls(design, work / "results" / "hls")
        require_tools(simulator.name)
        hls_headers()
        if simulator.name == "verilator" and " " in scratch:
            raise LamafdError(
                f"make cannot build in {work.parent}. Set TMPDIR to a path without spaces."
            )
        folder = OutputFolder(out, "verify")
        folder.check([REPORT, *files_in(work / "results")])
        yield Verification(simulator, folder, work, rtl_sources)
