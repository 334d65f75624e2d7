"""lamafd.verify"""

import json
import os
import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from lamafd._caller import caller, flag, option
from lamafd._commands.advice import tell_of_saturation
from lamafd._commands.arguments import PathLike, checked, listed, path_text
from lamafd._commands.compare import outcome
from lamafd._commands.options import chosen_jobs, given
from lamafd._commands.result import Result, pass_or_fail
from lamafd._commands.slot_options import SlotOptions
from lamafd._commands.slot_stimulus import FULL
from lamafd._commands.stimulus import (
    DEFAULT_SLOTS,
    DEFAULT_VECTORS,
    StimulusOptions,
    corners_like,
    introduce,
    planned,
)
from lamafd._errors import LamafdError, counted, unknown
from lamafd._saturation import Summary
from lamafd._spec.design import Design, core_of, load_design, stored_settings
from lamafd._spec.tops import TOP
from lamafd._studies.accuracy import Accuracy, decibels
from lamafd._studies.analysis import snr_for_ser
from lamafd._studies.goal import BELOW_TARGET_DB, HIGHEST_SNR_DB
from lamafd._system.programs import Program
from lamafd._vectors.comparison import Comparison
from lamafd._vectors.manifest import Manifest, read_manifest
from lamafd._verify.blame import Cause
from lamafd._verify.run import CHECKS, CORNERS, KERNEL, REPORT, RTL, VECTORS, prepared
from lamafd._verify.simulator import Simulator
from lamafd._verify.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIMULATORS = ("verilator", "icarus")
WAVEFORM_VECTORS, WAVEFORM_SLOTS = 32, 1


@dataclass(frozen=True, kw_only=True)
class BitCheck(Comparison):
    against: str  # where the expected outputs come from


@dataclass(frozen=True, repr=False)
class VerifyResult(Result):
    passed: bool
    bit_exact: bool
    accurate: bool
    vectors: int
    mismatches: int
    cycles_per_vector: float | None
    latency_cycles: int | None
    slots: int | None  # of a design that takes a grid, as are the next two
    cycles_per_slot: float | None  # in the steady state, at full rate
    last_llr_cycles: int | None  # the most, from a slot's last sample to its last LLR
    link_bits: float | None  # for each vector, from all clusters
    raw_bits: float | None
    kernel_trips_per_vector: dict[str, float]
    mse_db: float | None  # of the mean over the SNRs
    se_db: float | None  # the same, by the state evolution
    se_applied: bool
    points: list[Accuracy]  # one for each SNR
    checks: list[BitCheck]
    not_run: dict[str, str]  # why, by the check's name
    replay: str | None  # the shell command that repeats a failure
    saturation: Summary
    causes: list[Cause]  # of an accuracy that fails although every bit is right
    mend: str | None  # the shell command that finds formats without those causes
    programs: list[Program]
    channel: str  # in words
    report: Path
    _verdict: Verdict = field(repr=False, compare=False)

    def plot(self, name: str = "constellation") -> "Figure":
        """A plot of the report: the RTL's "constellation", or its "mse" against the SNR."""
        from lamafd._reports.plots import constellation_plot, mse_plot  # slow to import

        plots = {"constellation": constellation_plot, "mse": mse_plot}
        if name not in plots:
            raise unknown("plot", name, plots)
        if not self.points:
            raise LamafdError("there is nothing to plot: outputs are missing, or have no SNR.")
        return plots[name](self._verdict)

    def __str__(self) -> str:
        pace = f", {self.cycles_per_vector:.1f} cycles a vector" if self.cycles_per_vector else ""
        pace = f", {self.cycles_per_slot:,.0f} cycles a slot" if self.cycles_per_slot else pace
        lines = [
            f"{pass_or_fail(self.passed)}  {counted(self.mismatches, 'mismatch')} in "
            f"{counted(self.vectors, 'vector')}{pace}. See {self.report}",
            *(f"{name}: not run: {reason}" for name, reason in self.not_run.items()),
        ]
        for check in (check for check in self.checks if not check.passed):
            lines += [f"{check.name}: {outcome(check, check.against)}", *check.findings]
        return "\n      ".join([*lines, *(str(point) for point in self.points if not point.passed)])


@checked
def verify(
    design: Design | None = None,
    *,
    out: PathLike = "out/verify",
    sim: str = SIMULATORS[0],
    golden: PathLike | None = None,
    rtl: Sequence[PathLike] | PathLike | None = None,
    top: str | None = None,
    only: Sequence[str] | str | None = None,
    corners: bool = True,
    around: int | None = None,
    waves: bool = False,
    jobs: int | None = None,
    **options: Unpack[StimulusOptions],
) -> VerifyResult:
    """Checks the C++ engine, the HLS kernel and the RTL against the model, and writes report.html.

    `golden` replays a folder of stored vectors, which bring their design. `rtl` gives the files or
    folders of your own core. `only` names the checks to run, of "engine", "kernel" and "rtl". The
    other options are the flags of `lamafd verify`.
    """
    from lamafd._reports.verification import render_report  # matplotlib is slow to import

    sources, stored = _paths(rtl), None if golden is None else Path(golden)
    if sim not in SIMULATORS:
        raise unknown("simulator", sim, SIMULATORS)
    if top is not None and not sources:
        raise LamafdError(
            f"{option('top')} names the top of your own core. Add its sources with "
            f"{option('rtl', 'PATH')}."
        )
    plans, checks = {}, _checks(only, bool(sources), waves)
    if stored:
        manifest = _stored_manifest(stored, design, options)
    elif design:
        brief = waves and around is None
        usual = (WAVEFORM_VECTORS, WAVEFORM_SLOTS) if brief else (DEFAULT_VECTORS, DEFAULT_SLOTS)
        plans[VECTORS] = planned(design, options, *usual)
        manifest = plans[VECTORS].manifest
        if corners and not waves and around is None:
            plans[CORNERS] = corners_like(manifest)
    else:
        raise LamafdError(f"there is nothing to verify. Give a Design, or {option('golden')}.")

    simulator = Simulator(sim, waves, chosen_jobs(jobs))
    with prepared(
        manifest, simulator, Path(out), render_report, sources, top or TOP, checks
    ) as check:
        introduce(manifest)
        with caller().progress() as progress:
            check.generate(plans, progress)
            mend = partial(_explore_command, manifest, options)
            verdict = check.run(stored, around, mend, progress)
    if manifest.snr_db:
        tell_of_saturation([verdict.saturation])
    return _result(verdict, Path(out))


def _checks(only: Sequence[str] | str | None, own_core: bool, waves: bool) -> list[str]:
    if only is None:
        return list(CHECKS)
    names = [str(name).lower() for name in listed("only", only)]
    for name in names or [""]:
        if name not in CHECKS:
            raise unknown("check", name, CHECKS)
    if own_core and KERNEL in names:
        raise LamafdError(
            f"{option('rtl')} takes the place of the kernel. Leave kernel out of {option('only')}."
        )
    if (own_core or waves) and RTL not in names:
        needs = option("rtl" if own_core else "waves")
        raise LamafdError(f"{needs} is for the RTL's run. Add rtl to {option('only')}.")
    return [name for name in CHECKS if name in names]


def _paths(rtl: Sequence[PathLike] | PathLike | None) -> list[Path]:
    paths = [rtl] if isinstance(rtl, str | os.PathLike) else listed("rtl", rtl or ())
    return [Path(path_text("rtl", path)) for path in paths]


def _stored_manifest(folder: Path, design: Design | None, options: StimulusOptions) -> Manifest:
    manifest = read_manifest(folder)
    if given(options):
        raise LamafdError(
            f"{option('golden')} brings its own stimulus. Leave out the stimulus options."
        )
    if design and design.resolved() != manifest.design:
        named = "DESIGN and --set" if caller().uses_flags else option("design")
        raise LamafdError(f"{folder} is for another design. Leave out {named}.")
    return manifest


def _explore_command(manifest: Manifest, options: StimulusOptions) -> str:
    """It searches all formats again, for the usual SNRs and those that were checked."""
    design, (name, settings) = manifest.design, caller().design_source or (None, ())
    changes = list(settings)
    if name is None and not settings:  # the design came as an object, or with stored vectors
        keys = stored_settings(design)
        keys.update(formats={}, word_length=None)
        usual, hardware = asdict(Design()), keys.pop("hardware")
        changes = [
            f"{key}={json.dumps(value)}" for key, value in keys.items() if value != usual[key]
        ]
        changes += [f"hardware.{key}={value}" for key, value in hardware.items()]
    if load_design(name or "default", changes, explored=False).formats:
        changes.append("formats={}")
    target = snr_for_ser(design, 1e-3)
    lowest = min(*manifest.snr_db, round(target) - BELOW_TARGET_DB)
    highest = max(*manifest.snr_db, HIGHEST_SNR_DB)
    words = [*filter(None, [name]), *(f"--set={each}" for each in changes), *_flags(options)]
    return shlex.join(["lamafd", "explore", *words, f"--snr={lowest:g}:{highest:g}"])


def _flags(options: StimulusOptions) -> list[str]:
    """Those that describe the channel. An array has no name, so FILE stands for it."""
    values = given(options)
    if not isinstance(values.get("channel", ""), str | os.PathLike):
        values["channel"] = "FILE"
    if not isinstance(values.get("schedule", ""), str | os.PathLike):
        values["schedule"] = "FILE"
    if str(values.get("schedule")) == FULL:  # which is what `explore` simulates unless it is told
        del values["schedule"]
    for name in ("layers", "drops"):
        if isinstance(values.get(name), tuple | list):
            values[name] = ":".join(map(str, values[name]))
    return [
        flag(name) if values[name] is True else f"{flag(name)}={values[name]}"
        for name in SlotOptions.__annotations__
        if name in values and name != "seed"
    ]


def _result(verdict: Verdict, out: Path) -> VerifyResult:
    def mean_db(values_db: list[float]) -> float | None:
        return decibels(np.mean(10 ** (np.array(values_db) / 10))) if values_db else None

    manifest, rtl, points = verdict.golden.manifest, verdict.rtl, verdict.accuracy
    return VerifyResult(
        passed=verdict.passed,
        bit_exact=verdict.bit_exact,
        accurate=verdict.accurate,
        vectors=manifest.vectors,
        mismatches=sum(check.mismatches for check in verdict.comparisons),
        cycles_per_vector=rtl.cycles_per_vector,
        latency_cycles=rtl.latency_cycles,
        slots=manifest.channels if core_of(manifest.design).grid else None,
        cycles_per_slot=rtl.cycles_per_slot,
        last_llr_cycles=rtl.last_llr_cycles,
        link_bits=rtl.link_bits,
        raw_bits=rtl.raw_bits,
        kernel_trips_per_vector=dict(verdict.kernel.trips),
        mse_db=mean_db([point.mse_db for point in points]),
        se_db=mean_db([point.se_db for point in points]),
        se_applied=bool(points) and not any(point.waiver for point in points),
        points=points,
        checks=[BitCheck(**vars(check), against=verdict.against) for check in verdict.comparisons],
        not_run=dict(verdict.not_run),
        replay=verdict.replay,
        saturation=verdict.saturation,
        causes=verdict.causes,
        mend=verdict.mend,
        programs=verdict.programs,
        channel=manifest.channel,
        report=out / REPORT,
        _verdict=verdict,
    )
