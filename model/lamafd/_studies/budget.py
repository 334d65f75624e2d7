"""Holds a fixed-point design against a loss budget, on one set of draws."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lamafd._arrays import Reals
from lamafd._channels.slots import SlotModel
from lamafd._reference.state_evolution import state_evolution
from lamafd._spec.design import Design, equalizer_of
from lamafd._studies.accuracy import TOLERANCE_DB, decibels
from lamafd._studies.goal import Goal
from lamafd._studies.intervals import GroupedMean
from lamafd._studies.quality import Draws, Quality, measure
from lamafd._studies.workers import Workers

FLOOR_SYMBOLS = 1_000_000  # for which the floor's allowance of errors is stated
_FLOOR_ERRORS, _FLOOR_FACTOR, _FLOOR_BITS, _FLOOR_ABOVE_DB = 10, 1.5, 0.01, 10
_SLOPE_STEP_DB = 0.5
_MSE_SLACK_DB = 0.1
_VARIANCE_DB = 1.0
_SATURATED_PERCENT, SATURATED_UNIT = 1.0, "% of the vectors"
_HARDEST_OF, _HARDEST_DB = 32, 0.5
_BITS_PER_DB = 1 / 3  # the most that a rate can gain

Pair = tuple[Quality, Quality]  # of fixed point, and of floating point


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    limit: float
    unit: str
    interval: float = 0.0  # half of the value's confidence interval, where it has one
    snr: int = 0  # the number of its set of draws, which follow the goal's SNRs
    level_db: float = 0.0  # at which it was worst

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
    losses: list[Check]  # of SNR: for any SER, and for the LLRs' rate at one or two SNRs
    guards: list[Check]  # against floors, and for outputs that no loss depends on
    saturations: list[dict[str, int]]  # for each set of draws, in a million symbols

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

    def __init__(
        self, design: Design, goal: Goal, draws: Draws, other_symbols: int, workers: Workers
    ) -> None:
        first, *others = goal.snrs_db
        self._goal, self._workers = goal, workers
        # Other channels at each SNR, so that together they show rare ones.
        self._draws = [draws.at(first, draws.symbols // min(len(goal.levels_db), 2))]
        if isinstance(draws.channels, SlotModel):  # and there, every kind of allocation
            draws = replace(draws, channels=draws.channels.mixed())
        for number, snr_db in enumerate(others):
            self._draws.append(replace(draws.at(snr_db, other_symbols), seed=(*draws.seed, number)))
        if equalizer_of(design).inverts and not goal.grid:
            # A rounded inverse fails on one channel in a thousand, which plain draws would miss.
            hard = self._draws[-1].at(goal.highest_snr_db, other_symbols // 2)
            self._draws.append(replace(hard, hardest_of=_HARDEST_OF))
        self._lower: list[Quality] = []
        self._predicted: list[float] = []

    def assess(self, design: Design) -> Assessment:
        """Of each check, the level at which it is worst counts."""
        levels = self._goal.levels_db
        self._prepare(design)
        every = [replace(draws, level_db=level) for level in levels for draws in self._draws]
        measured, count = measure(design, every, self._workers), len(self._draws)
        by_level = [measured[first : first + count] for first in range(0, len(every), count)]

        def worst(checks_of: Callable[[list[Pair]], Iterator[Check]]) -> list[Check]:
            each = [
                [replace(check, level_db=level) for check in checks_of(pairs)]
                for level, pairs in zip(levels, by_level, strict=True)
            ]
            found = zip(*each, strict=True)
            return [max(checks, key=lambda check: check.share) for checks in found]

        saturations = [
            {
                name: max(math.ceil(own.saturations[name] * 1e6 / own.symbols) for own, _ in pairs)
                for name in sorted({name for own, _ in pairs for name in own.saturations})
            }
            for pairs in zip(*by_level, strict=True)
        ]
        return Assessment(worst(self._losses), worst(partial(self._guards, design)), saturations)

    def again(self, design: Design, guard: Check) -> Check:
        """One guard of an earlier assessment, for another design."""
        self._prepare(design)
        draws = replace(self._draws[guard.snr], level_db=guard.level_db, reused=True)
        (pair,) = measure(design, [draws], self._workers)
        checks = self._guards_at(design, guard.snr, *pair)
        return next(check for check in checks if check.name == guard.name)

    def _prepare(self, design: Design) -> None:
        """At first use, which is `again` if a resumed run had the assessment in its journal."""
        goal = self._goal
        if not self._lower:
            with_loss = self._draws[: 1 + (goal.lowest_snr_db < goal.target_snr_db)]
            noisier = [
                replace(d, snr_db=d.snr_db - _SLOPE_STEP_DB, reused=False) for d in with_loss
            ]
            self._lower = [ideal for _, ideal in measure(design, noisier, self._workers)]
            self._predicted = np.ravel(state_evolution(design, goal.snrs_db)).tolist()

    def _losses(self, pairs: list[Pair]) -> Iterator[Check]:
        if ser := self._goal.ser:
            errors = (each.errors for each in (*pairs[0], self._lower[0]))
            yield self._loss(f"the loss at SER {ser:g}", *errors)
        for number, below in enumerate(self._lower):
            gaps = (each.missing_bits for each in (*pairs[number], below))
            name = f"the LLRs' loss at {self._goal.snrs_db[number]:.1f} dB"
            yield replace(self._loss(name, *gaps), snr=number)

    def _guards(self, design: Design, pairs: list[Pair]) -> Iterator[Check]:
        for number, pair in enumerate(pairs):
            yield from (replace(c, snr=number) for c in self._guards_at(design, number, *pair))

    def _guards_at(
        self, design: Design, number: int, own: Quality, theirs: Quality
    ) -> Iterator[Check]:
        goal, snr_db = self._goal, self._draws[number].snr_db
        at = f"at {snr_db:.1f} dB"
        if self._draws[number].hardest_of > 1:
            rise = max(decibels(own.mse / theirs.mse), 0)
            yield Check(
                f"the rise of the MSE on the hardest channels {at}", rise, _HARDEST_DB, "dB"
            )
            return
        mse_change, room = (
            abs(decibels(own.mse / theirs.mse)),
            self._room(design, number, theirs),
        )
        yield Check(f"the change of the MSE {at}", mse_change, room, "dB")
        off = max(own.variance_rms_db, abs(decibels(own.variance / theirs.variance)))
        yield Check(f"the variance's error {at}", off, _VARIANCE_DB, "dB")
        flagged = GroupedMean.of(100 * own.flagged, 1)
        yield Check(
            f"`saturated` {at}",
            flagged.mean,
            _SATURATED_PERCENT,
            SATURATED_UNIT,
            flagged.half_width,
        )
        if number < len(self._lower):
            return
        allowed = _FLOOR_BITS + goal.budget_db * min(_BITS_PER_DB, 2 * theirs.rate_gap)
        yield Check(f"the LLRs' rate {at}", abs(own.rate_gap - theirs.rate_gap), allowed, "bit off")
        if goal.ser and snr_db >= min(goal.target_snr_db + _FLOOR_ABOVE_DB, goal.highest_snr_db):
            extra = max(own.ser - _FLOOR_FACTOR * theirs.ser, 0) * FLOOR_SYMBOLS
            yield Check(f"the floor {at}", extra, _FLOOR_ERRORS, "extra errors a million")

    def _room(self, design: Design, number: int, ideal: Quality) -> float:
        """For the MSE, so that `verify` passes. That holds it against the state evolution where
        floating point is near it, and then only the rest of its tolerance is left."""
        room = min(self._goal.budget_db + _MSE_SLACK_DB, TOLERANCE_DB)
        gap = decibels(ideal.mse / self._predicted[number])
        if (
            self._draws[0].channels.iid
            and not equalizer_of(design).bounded
            and gap < 2 * TOLERANCE_DB
        ):
            return float(np.clip(TOLERANCE_DB - gap, _MSE_SLACK_DB, room))
        return room

    def _loss(self, name: str, fixed: Reals, ideal: Reals, ideal_lower: Reals) -> Check:
        """From each channel's errors or missing bits, whose logarithm falls evenly with the SNR."""
        own, theirs, lower = (max(float(each.sum()), 0.5) for each in (fixed, ideal, ideal_lower))
        per_db = max(np.log(lower / theirs) / _SLOPE_STEP_DB, 1e-3)
        # The draws are common, so only the channels' differences scatter.
        interval = GroupedMean.of(fixed / own - ideal / theirs, 1).half_width * len(fixed) / per_db
        return Check(
            name, float(np.log(own / theirs) / per_db), self._goal.budget_db, "dB", float(interval)
        )
