"""Holds a fixed-point design against a loss budget, on one set of draws."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lamafd._arrays import Reals
from lamafd._spec.design import Design
from lamafd._studies.accuracy import decibels
from lamafd._studies.intervals import GroupedMean
from lamafd._studies.quality import Draws, Quality, measure
from lamafd._studies.workers import Workers

FLOOR_SYMBOLS = 1_000_000  # for which the floor's allowance of errors is stated
_FLOOR_ERRORS, _FLOOR_FACTOR, _FLOOR_BITS, _FLOOR_ABOVE_DB = 10, 1.5, 0.01, 10
_SLOPE_STEP_DB = 0.5
_MSE_SLACK_DB = 0.1
_VARIANCE_RMS_DB = 1.0


@dataclass(frozen=True)
class Goal:
    budget_db: float
    ser: float
    lowest_snr_db: float
    highest_snr_db: float
    target_snr_db: float  # at which floating point reaches `ser`

    @property
    def snrs_db(self) -> list[float]:
        """Where the loss is measured, the lowest SNR, and then where a floor is looked for.

        With the budget added, the first is where fixed point has to reach the SER.
        """
        floors = {
            min(self.target_snr_db + _FLOOR_ABOVE_DB, self.highest_snr_db),
            self.highest_snr_db,
        }
        first = self.target_snr_db + self.budget_db
        return [first, self.lowest_snr_db, *sorted(snr for snr in floors if snr > first + 1)]


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    limit: float
    unit: str
    interval: float = 0.0  # half of the value's confidence interval, where it has one

    @property
    def share(self) -> float:
        """Of the limit, that the value uses."""
        return self.value / max(self.limit, 1e-9)

    def __str__(self) -> str:
        interval = f" ± {self.interval:.3f}" if self.interval else ""
        return (
            f"{self.name} is {self.value:.3g}{interval} {self.unit}, with {self.limit:.3g} allowed"
        )


@dataclass(frozen=True)
class Assessment:
    losses: list[Check]  # of SNR: for the SER, and for the LLRs' rate at two SNRs
    guards: list[Check]  # against floors, and for outputs that no loss depends on
    saturations: list[dict[str, int]]  # for each of the goal's SNRs, in a million symbols

    @property
    def loss_db(self) -> float:
        return self.losses[0].value

    @property
    def worst_loss_db(self) -> float:
        return max(check.value for check in self.losses)

    @property
    def checks(self) -> list[Check]:
        return self.losses + self.guards

    def failures(self, share: float = 1.0, intervals: float = 0.0) -> list[Check]:
        """The checks that, with so many `intervals` added, use more than `share` of their limit."""
        failed = (c for c in self.checks if c.value + intervals * c.interval > share * c.limit)
        return sorted(failed, key=lambda check: -check.share)


class Judge:
    """Turns differences from floating point into decibels, along floating point's own curves."""

    def __init__(self, goal: Goal, draws: Draws, other_symbols: int, workers: Workers) -> None:
        first, *others = goal.snrs_db
        self._goal, self._workers = goal, workers
        self._draws = [draws.at(first), *(draws.at(snr_db, other_symbols) for snr_db in others)]
        self._lower: list[Quality] = []

    def assess(self, design: Design) -> Assessment:
        goal = self._goal
        if not self._lower:
            noisier = [
                replace(d, snr_db=d.snr_db - _SLOPE_STEP_DB, reused=False) for d in self._draws[:2]
            ]
            self._lower = [ideal for _, ideal in measure(design, noisier, self._workers)]
        pairs = measure(design, self._draws, self._workers)
        (fixed, ideal), lower = pairs[0], self._lower[0]
        losses = [
            self._loss(f"the loss at SER {goal.ser:g}", fixed.errors, ideal.errors, lower.errors)
        ]
        guards = []
        for snr_db, (own, theirs), below in zip(goal.snrs_db, pairs, self._lower, strict=False):
            at = f"at {snr_db:.1f} dB"
            gaps = (own.missing_bits, theirs.missing_bits, below.missing_bits)
            losses.append(self._loss(f"the LLRs' loss {at}", *gaps))
            mse_change = abs(decibels(own.mse / theirs.mse))
            guards += [
                Check(
                    f"the change of the MSE {at}", mse_change, goal.budget_db + _MSE_SLACK_DB, "dB"
                ),
                Check(
                    f"the variance's error {at}", own.variance_rms_db, _VARIANCE_RMS_DB, "dB rms"
                ),
            ]
        for snr_db, (own, theirs) in zip(goal.snrs_db[2:], pairs[2:], strict=True):
            at, extra = (
                f"at {snr_db:.1f} dB",
                (own.ser - _FLOOR_FACTOR * theirs.ser) * FLOOR_SYMBOLS,
            )
            guards += [
                Check(f"the floor {at}", max(extra, 0), _FLOOR_ERRORS, "extra errors a million"),
                Check(f"the MSE {at}", own.mse / fixed.mse, 1, "of that at the target"),
                Check(
                    f"the LLRs' rate {at}",
                    abs(own.rate_gap - theirs.rate_gap),
                    _FLOOR_BITS,
                    "bit off",
                ),
            ]
        saturations = [
            {name: math.ceil(count * 1e6 / own.symbols) for name, count in own.saturations.items()}
            for own, _ in pairs
        ]
        return Assessment(losses, guards, saturations)

    def _loss(self, name: str, fixed: Reals, ideal: Reals, ideal_lower: Reals) -> Check:
        """From each channel's errors or missing bits, whose logarithm falls evenly with the SNR."""
        own, theirs, lower = (max(float(each.sum()), 0.5) for each in (fixed, ideal, ideal_lower))
        per_db = max(np.log(lower / theirs) / _SLOPE_STEP_DB, 1e-3)
        # The draws are common, so only the channels' differences scatter.
        interval = GroupedMean.of(fixed / own - ideal / theirs, 1).half_width * len(fixed) / per_db
        return Check(
            name, float(np.log(own / theirs) / per_db), self._goal.budget_db, "dB", float(interval)
        )
