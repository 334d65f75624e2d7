"""Confidence intervals for means of samples that come in groups, such as errors on one channel."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class GroupedMean:
    """The running sums that give a mean and its scatter, where only groups are independent."""

    groups: int = 0
    samples: float = 0
    total: float = 0
    # Over the groups, with t a group's total and n its samples: Σ t², Σ t n and Σ n².
    moments: tuple[float, ...] = (0, 0, 0)

    @classmethod
    def of(cls, totals: ArrayLike, sizes: ArrayLike) -> Self:
        t, n = np.broadcast_arrays(np.asarray(totals, float), np.asarray(sizes, float))
        return cls(len(t), float(n.sum()), float(t.sum()), (t @ t, t @ n, n @ n))

    def __add__(self, other: "GroupedMean") -> "GroupedMean":
        return GroupedMean(
            self.groups + other.groups,
            self.samples + other.samples,
            self.total + other.total,
            tuple(np.add(self.moments, other.moments)),
        )

    @property
    def mean(self) -> float:
        return self.total / self.samples

    @property
    def half_width(self) -> float:
        """Student's interval on the groups. A single group shows no scatter, and gives 0."""
        if self.groups < 2:
            return 0.0
        squares = max(np.dot(self.moments, [1, -2 * self.mean, self.mean**2]), 0)
        error = np.sqrt(squares * self.groups / (self.groups - 1)) / self.samples
        return float(scipy.special.stdtrit(self.groups - 1, 1 - _TAIL) * error)

    @property
    def rate_interval(self) -> tuple[float, float]:
        """For samples of 0 or 1: Clopper–Pearson on as many independent trials as they are worth.

        Where no scatter can be measured, as with no errors, each group counts as a single trial.
        """
        rate, trials = self.mean, float(self.groups)
        if half_width := self.half_width:
            worth = rate * (1 - rate) * (scipy.special.ndtri(1 - _TAIL) / half_width) ** 2
            trials = min(worth, self.samples)
        hits, misses = rate * trials, (1 - rate) * trials
        return (
            float(scipy.special.betaincinv(hits, misses + 1, _TAIL)) if hits else 0.0,
            float(scipy.special.betaincinv(hits + 1, misses, 1 - _TAIL)) if misses else 1.0,
        )
