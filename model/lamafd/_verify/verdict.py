"""What `verify` found."""

from collections.abc import Mapping
from dataclasses import dataclass

from lamafd._saturation import Diagnosis, Summary
from lamafd._studies.accuracy import Accuracy
from lamafd._system.programs import Program
from lamafd._vectors.comparison import Comparison
from lamafd._vectors.golden import Golden
from lamafd._verify.blame import Cause
from lamafd._verify.csim import KernelRun
from lamafd._verify.simulator import RtlRun


@dataclass(frozen=True)
class Verdict:
    golden: Golden
    stored: bool  # or else the Python model has just written the vectors
    model: list[Comparison]  # none on its own vectors
    engine: list[Comparison]  # the vectors, then any corners
    not_run: Mapping[str, str]  # why, by the check's name
    kernel: KernelRun
    rtl: RtlRun
    accuracy: list[Accuracy]  # one for each SNR; none if the RTL's outputs are incomplete
    saturations: Mapping[str, int]
    saturation: Summary
    replay: str | None  # the command that repeats a failure, with a waveform if the RTL fails
    programs: list[Program]
    causes: list[Cause]  # of an accuracy that fails although every bit is right
    mend: str | None  # the command that finds formats without those causes

    @property
    def comparisons(self) -> list[Comparison]:
        return [*self.model, *self.engine, *self.kernel.comparisons, *self.rtl.comparisons]

    @property
    def against(self) -> str:
        """Where the expected outputs of the comparisons come from."""
        files = " and ".join(f"{name}.hex" for name in self.golden.manifest.outputs.values())
        return f"the stored {files}" if self.stored else "the Python model"

    @property
    def bit_exact(self) -> bool:
        return bool(self.comparisons) and all(each.passed for each in self.comparisons)

    @property
    def diagnosis(self) -> Diagnosis | None:
        return Diagnosis.joint([self.saturation]) if self.saturation["spoilt"] else None

    @property
    def suspect(self) -> str | None:
        """Where to look if the kernel fails and the RTL does not."""
        kernel, rtl = (all(c.passed for c in run.comparisons) for run in (self.kernel, self.rtl))
        if kernel or not rtl or not self.rtl.comparisons:
            return None
        return (
            "The RTL is right, so the fault is in the kernel. Its sources are in hls/ and its "
            "log is logs/hls.log, beside the report."
        )

    @property
    def accurate(self) -> bool:
        measured = bool(self.accuracy) or not self.has_accuracy
        return measured and all(point.passed for point in self.accuracy)

    @property
    def has_accuracy(self) -> bool:
        """It is that of the RTL's outputs. Corners have no SNR, and so no error to predict."""
        return bool(self.golden.manifest.snr_db and self.rtl.comparisons)

    @property
    def passed(self) -> bool:
        return self.bit_exact and self.accurate
