"""lamafd.synth"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lamafd._caller import caller
from lamafd._commands.arguments import PathLike, checked
from lamafd._commands.options import DEFAULT_SEED, chosen_jobs
from lamafd._commands.result import Result
from lamafd._spec.design import Design
from lamafd._synth.run import run_synthesis
from lamafd._system.programs import Program

MOST_FANOUT = 512  # above this, `synth` warns


@dataclass(frozen=True, repr=False)
class SynthResult(Result):
    """After a failure, there is a `reason` and no figure."""

    passed: bool
    programs: list[Program]
    _keys: list[str] = field(repr=False)  # that the JSON of this run has
    reason: str | None = None
    lut: int | None = None
    memory_lut: int | None = None  # of the LUTs
    ff: int | None = None
    dsp: int | None = None
    bram: float | None = None
    cost: float | None = None  # in LUT equivalents
    estimated_cost: float | None = None
    unpipelined_dsp: int | None = None
    longest_path: dict[str, Any] | None = None
    slowest_path: dict[str, str] | None = None
    path_ns: float | None = None
    reference_path_ns: float | None = None
    max_fanout: int | None = None  # the clock, the reset and constants do not count
    max_fanout_net: dict[str, str] | None = None
    predicted_cycles_per_vector: float | None = None
    blocks: dict[str, dict[str, Any]] | None = None
    tops: dict[str, dict[str, float]] | None = None  # the area of one copy, and the copies
    # With `timing` alone:
    device: str | None = None
    fmax_mhz: float | None = None
    reference_fmax_mhz: float | None = None
    placements: dict[str, dict[str, Any]] | None = None

    def as_dict(self) -> dict[str, Any]:
        every = super().as_dict()
        return {key: every[key] for key in self._keys}

    def __str__(self) -> str:
        if not self.passed:
            return f"FAIL  {self.reason}"
        clock = f" {self.fmax_mhz:.1f} MHz on an {self.device}." if self.fmax_mhz else ""
        return (
            f"{self.lut:,} LUTs, {self.ff:,} flip-flops, {self.dsp:,} DSP blocks and {self.bram:g} "
            f"block RAMs. The slowest path takes {self.path_ns:.2f} ns without routing.{clock}"
        )


@checked
def synth(
    design: Design,
    *,
    timing: bool = False,
    seed: int = DEFAULT_SEED,
    out: PathLike = "out/synth",
    jobs: int | None = None,
) -> SynthResult:
    """Counts LUTs, flip-flops, DSP blocks and block RAMs with Yosys, for Xilinx 7-series.

    With `timing`, it also places and routes on an ECP5 from `seed`. It takes minutes.
    """
    with caller().progress() as progress:
        placer_seed = seed if timing else None
        figures = run_synthesis(design, Path(out), chosen_jobs(jobs), placer_seed, progress)
    figures["programs"] = [Program(**each) for each in figures["programs"]]
    result = SynthResult(**figures, _keys=list(figures))
    if result.unpipelined_dsp:
        caller().listener.warn(
            f"{result.unpipelined_dsp} DSP blocks lack an M or a P register, which limits the "
            "clock. Very wide formats of h, or far-apart ones, do that: `explore` finds narrower "
            "ones."
        )
    if result.max_fanout_net and result.max_fanout and result.max_fanout > MOST_FANOUT:
        caller().listener.warn(
            f"one net, {result.max_fanout_net['name']}, has {result.max_fanout:,} loads. Above "
            f"{MOST_FANOUT}, its routing is likely to limit the clock, and path_ns does not show "
            "that. Less parallelism in [hardware], or shorter formats, make it narrower."
        )
    return result
