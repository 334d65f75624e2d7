"""Whether saturation has spoilt a result, which signals are at fault, and what mends it.

All of it is measured, by running a sample of the touched vectors again: in floating point, in the
design's formats, and in formats with more integer bits.
"""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from lamafd._arrays import Reals
from lamafd._caller import set_flags, setting
from lamafd._clipping import FAULTS, FOLLOWERS, INPUTS, Clipping, faults
from lamafd._engine.run import Results
from lamafd._errors import LamafdError, Recurring, ScalingWarning, SingularChannel, some
from lamafd._models import run_fastest
from lamafd._reference.equalizer import equalizer
from lamafd._spec.coverage import has_hardware
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.signals import MAX_WIDTH, SIGNALS
from lamafd._spec.uplink import Uplink, live_users

_HARMFUL_DB, _HARMFUL_RATE, _HARMFUL_ERRORS = 0.3, 0.02, 0.25  # see Loss
_LEAST_ERRORS = 20  # a share of fewer would be chance
_NEGLIGIBLE = 0.2  # of a harmful loss
_MOST_OCTAVES = 16  # that one signal's range, or the gain, is moved by
_USEFUL_VARIANCE = 1.0  # above it, an estimate is mostly noise, and to clip it does no harm

Summary = dict[str, Any]  # of one run, as JSON and a journal hold it


@dataclass(frozen=True)
class Loss:
    """Over the whole run."""

    mse_db: float = 0
    rate: float = 0  # the share of the LLRs' rate
    errors: float = 0  # the share of the symbol errors, where they were counted

    @property
    def size(self) -> float:
        """From 1 on, it matters."""
        return max(
            self.mse_db / _HARMFUL_DB, self.rate / _HARMFUL_RATE, self.errors / _HARMFUL_ERRORS
        )

    def __sub__(self, other: "Loss") -> "Loss":
        return Loss(self.mse_db - other.mse_db, self.rate - other.rate, self.errors - other.errors)

    def __str__(self) -> str:
        parts = [f"{self.mse_db:.1f} dB of MSE"] * (self.mse_db >= _HARMFUL_DB)
        parts += [f"{min(self.rate, 1):.0%} of the LLRs' rate"] * (self.rate >= _HARMFUL_RATE)
        return " and ".join(parts) or f"{min(self.errors, 1):.0%} of the symbol errors"


@dataclass(frozen=True)
class Diagnosis:
    """Of a run that saturation has spoilt."""

    flagged: int
    outputs: int
    signals: Mapping[str, str]  # those at fault, with their formats, in the order of the datapath
    loss: Loss
    formats: Mapping[str, str]  # that mend it, if any do
    loss_left: Loss  # with these formats
    gain: float | None  # of H and y that mends it in the design's own formats

    @classmethod
    def joint(cls, summaries: Sequence[Summary]) -> "Diagnosis":
        """Of one design's spoilt runs: the largest loss, and formats that serve them all."""
        wanted = [(n, Format.parse(fmt)) for run in summaries for n, fmt in run["formats"].items()]
        wanted.sort(key=lambda pair: (list(SIGNALS).index(pair[0]), pair[1].integer))
        loss, left = (
            max((Loss(**run[key]) for run in summaries), key=lambda each: each.size)
            for key in ("loss", "loss_left")
        )
        return cls(
            sum(run["flagged"] for run in summaries),
            sum(run["outputs"] for run in summaries),
            {name: fmt for run in summaries for name, fmt in run["signals"].items()},
            loss,
            {name: str(fmt) for name, fmt in wanted},
            left,
            None,
        )

    @property
    def finding(self) -> str:
        clipped = some((f"{name} ({fmt})" for name, fmt in self.signals.items()), most=12)
        return (
            f"saturation spoils the result. {flagged_outputs(self.flagged, self.outputs)}, and "
            f"these signals clip: {clipped}. That costs about {self.loss}."
        )

    def remedy(self, spell: Callable[..., str]) -> str:
        spelling = spell(formats=self.formats)
        narrower = "bring the users' powers closer together, and H's columns near unit norm"
        if not self.formats:
            return f"No format of up to {MAX_WIDTH} bits mends it: {narrower}."
        if self.loss_left.size < 1:
            return f"More integer bits mend it: {spelling}"
        return (
            f"Words of up to {MAX_WIDTH} bits still lose {self.loss_left}, so {narrower}. These "
            f"come nearest: {spelling}"
        )

    def __str__(self) -> str:
        return f"{self.finding} {self.remedy(setting)}"

    def for_report(self) -> str:
        """A report is the same whoever asked for it, and its remedies are commands."""
        return f"{self.finding} {self.remedy(set_flags)}"

    def warn(self, stacklevel: int, offer_gain: bool = True) -> None:
        """`stacklevel` counts from the caller of this method, as in `warnings.warn`."""
        text = str(self)
        if self.gain and offer_gain:
            text += f"\nOr multiply H and y by {self.gain:g}, and n0 by its square."
        warnings.warn(Recurring.of("{}", text), ScalingWarning, stacklevel=stacklevel + 1)


def flagged_outputs(flagged: int, outputs: int) -> str:
    share = np.format_float_positional(100 * flagged / outputs, 2, fractional=False, trim="-")
    return f"{flagged:,} of {outputs:,} outputs ({share}%) are flagged"


def summary(clipping: Clipping, diagnosis: Diagnosis | None) -> Summary:
    return {
        "flagged": clipping.flagged,
        "outputs": clipping.outputs,
        "clipped": dict(clipping.counts),
        "spoilt": diagnosis is not None,
        "signals": dict(diagnosis.signals) if diagnosis else {},
        "formats": dict(diagnosis.formats) if diagnosis else {},
        "loss": diagnosis and asdict(diagnosis.loss),
        "loss_left": diagnosis and asdict(diagnosis.loss_left),
    }


def diagnose(design: Design, clipping: Clipping, errors: float = math.inf) -> Diagnosis | None:
    """None if nothing clipped, or if what clipped does no harm.

    With the run's symbol `errors`, it also sees an error floor that is too low to move the MSE.
    """
    if clipping.sample is None:
        return None
    uplink, share = clipping.sample.uplink, clipping.touched / clipping.vectors
    error_weight = clipping.touched / len(uplink.y) / max(errors, _LEAST_ERRORS)
    trials = _Trials(design, uplink, share, error_weight)
    loss = trials.loss(trials.run(design))
    if loss.size < 1:
        return None
    wide = trials.pruned(trials.with_followers(trials.widened(design, FAULTS)), design)
    left, own = trials.loss(trials.run(wide)), core_of(design).formats
    changed = {name: fmt for name, fmt in core_of(wide).formats.items() if fmt != own[name]}
    helps = (loss - left).size >= 1 and left.size < loss.size
    if all(fmt.fraction == own[name].fraction for name, fmt in changed.items()):
        if not helps:
            return None
        loss, left = loss - left, Loss()  # what is left is the design's own rounding
    at_fault = [name for name in changed if name in clipping.counts] or clipping.counts
    return Diagnosis(
        clipping.flagged,
        clipping.outputs,
        {name: str(own[name]) for name in at_fault},
        loss,
        {name: str(fmt) for name, fmt in changed.items() if helps},
        left,
        trials.mending_gain(design),
    )


class _Trials:
    """Runs of one sample, which stands for `share` of all vectors.

    A wrong decision in it stands for `error_weight` of all symbol errors.
    """

    def __init__(self, design: Design, uplink: Uplink, share: float, error_weight: float) -> None:
        self._uplink, self._share, self._error_weight = uplink, share, error_weight
        self._decide, self._live = core_of(design).constellation.decide, live_users(uplink.h)
        try:
            self._z, variance, llr = equalizer(design, uplink)
        except SingularChannel:
            self._z, variance, llr = equalizer(design.replace(equalizer="lmmse"), uplink)
        self._useful = variance < _USEFUL_VARIANCE
        self._noise = float((variance + core_of(design).formats["z"].lsb ** 2)[self._useful].sum())
        self._zero = np.exp(-np.logaddexp(0, -llr))  # each bit's probability of being 0
        self._entropy = self._cross_entropy(llr)
        self._carried = llr.size * math.log(2) - self._entropy

    def _cross_entropy(self, llr: Reals) -> float:
        return float(np.sum(np.logaddexp(0, llr) - self._zero * llr))

    def run(self, design: Design, gain: float = 1.0) -> Results:
        uplink = self._uplink
        if gain != 1:
            uplink = replace(uplink, h=gain * uplink.h, y=gain * uplink.y, n0=gain**2 * uplink.n0)
        return run_fastest(design, uplink)

    def _counts(self, design: Design) -> Mapping[str, int]:
        return self.run(design).saturations

    def loss(self, out: Results) -> Loss:
        error = float(np.sum(np.abs(out.z - self._z)[self._useful] ** 2))
        lost = self._cross_entropy(out.llr) - self._entropy
        changed = (self._decide(out.z) != self._decide(self._z)).any(axis=-1) & self._live
        return Loss(
            float(10 * np.log10(1 + self._share * error / self._noise)) if self._noise else 0.0,
            self._share * lost / max(self._carried, _HARMFUL_RATE * self._z.size),
            self._error_weight * int(changed.sum()),
        )

    def widened(self, design: Design, names: Sequence[str]) -> Design:
        """In the order of the datapath, since a clipped value makes later ones overflow.

        A signal that clips whatever its range is left alone.
        """
        counts, done = self._counts(design), set()
        while name := next((n for n in names if counts.get(n) and n not in done), None):
            done.add(name)
            least = self._counts(_roomier(design, name, _MOST_OCTAVES)).get(name, 0)
            if least >= counts[name]:
                continue
            bits = next(
                bits
                for bits in range(1, _MOST_OCTAVES + 1)
                if self._counts(_roomier(design, name, bits)).get(name, 0) <= least
            )
            # One bit more, for the peaks that are not in the sample.
            design = _roomier(design, name, bits + 1)
            counts = self._counts(design)
        return design

    def with_followers(self, design: Design) -> Design:
        loss = self.loss(self.run(design))
        for name in FOLLOWERS:
            if loss.size >= 1 and name in core_of(design).formats:
                trial = self.widened(self.widened(design, [name]), FAULTS)
                if (now := self.loss(self.run(trial))).size < loss.size - _NEGLIGIBLE:
                    design, loss = trial, now
        return design

    def pruned(self, wide: Design, design: Design) -> Design:
        """Without the changes that spare neither a flag, nor a loss, nor an input's clipping."""
        out = self.run(wide)
        flags, loss = out.saturated.sum(where=self._live), self.loss(out)
        for name, fmt in reversed(list(core_of(design).formats.items())):
            optional = name not in INPUTS and core_of(wide).formats[name] != fmt
            if optional and (trial := _changed(wide, name, fmt)):
                out = self.run(trial)
                no_more_flags = out.saturated.sum(where=self._live) <= flags
                if no_more_flags and (self.loss(out) - loss).size < _NEGLIGIBLE:
                    wide = trial
        return wide

    def mending_gain(self, design: Design) -> float | None:
        for octaves in range(1, _MOST_OCTAVES + 1) if core_of(design).tracked else ():
            out = self.run(design, 2.0**-octaves)
            if self.loss(out).size < 1:
                return 2.0**-octaves
            if not faults(out.saturations):
                break
        return None


def _roomier(design: Design, name: str, bits: int) -> Design:
    """With up to `bits` more integer bits. The longest word pays for them with fraction bits."""
    fmt = core_of(design).formats[name]
    width = min(fmt.width + bits, SIGNALS[name].widest(core_of(design).grid))
    wider = Format(fmt.signed, width, fmt.fraction + width - fmt.width - bits)
    return _changed(design, name, wider) or _roomier(design, name, bits - 1)


@lru_cache(maxsize=256)
def _changed(design: Design, name: str, fmt: Format) -> Design | None:
    try:
        changed = design.replace(formats={**design.formats, name: str(fmt)})
    except LamafdError:
        return None
    return changed if has_hardware(changed) else None
