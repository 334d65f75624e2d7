"""The error variance that the large-system limit predicts."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lamafd._arrays import Reals
from lamafd._errors import LamafdError
from lamafd._reference.awgn import denoiser_mse
from lamafd._spec.constellation import CONSTELLATIONS, Constellation
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.schedule import Schedule

SNR_RANGE_DB = (-100.0, 200.0)
_SCAN_POINTS = 1000


@dataclass(frozen=True)
class LargeSystem:
    """A design in the limit of many antennas and users, at a fixed ratio β = U/B."""

    equalizer: str  # an entry's `prediction` in the table of equalizers
    constellation: Constellation
    beta: float
    shares: tuple[float, ...]  # w_c of each equalizer: PD has one, with w = 1
    iterations: int | None  # of LAMA; None for its fixed point
    mix: tuple[Constellation, ...] = ()  # if the users' constellations differ: all equally common

    @classmethod
    def of(cls, design: Design, converged: bool = False) -> Self:
        core = core_of(design)
        shares = tuple(size / design.antennas for size in core.equalizer_sizes)
        iterations = None if converged else design.iterations
        return cls(
            equalizer_of(design).prediction,
            core.constellation,
            core.beta,
            shares,
            iterations,
        )

    @classmethod
    def scheduled(cls, design: Design, schedule: Schedule) -> Self:
        shares = [design.cluster_sizes[c] / design.antennas for c in schedule.active_clusters]
        return replace(
            cls.of(design),
            shares=(sum(shares),) if core_of(design).pd else tuple(shares),
            mix=tuple(CONSTELLATIONS[code] for code in schedule.likely_codes(design)),
        )

    def variance(self, n0: float) -> float:
        """Of the fused z: the clusters' precisions add."""
        precision = sum(1 / variance for variance in self.cluster_variances(n0))
        return 1 / precision if precision else math.inf

    def fusion_weights(self, n0: float) -> list[float]:
        """The weights of the clusters' z that give the least variance."""
        fused = self.variance(n0)
        return [fused / variance for variance in self.cluster_variances(n0)]

    def cluster_variances(self, n0: float) -> list[float]:
        by_share = {
            share: self._variance(n0 / share, self.beta / share) for share in {*self.shares}
        }
        return [by_share[share] for share in self.shares]

    def _variance(self, n0: float, beta: float) -> float:
        """Solves σ² = N0 + β Ψ(σ²), for one equalizer with its own N0 and β."""
        if self.equalizer == "mrc":  # Ψ = 1
            return n0 + beta
        if self.equalizer == "zf":  # Ψ = σ²
            return n0 / (1 - beta) if beta < 1 - 1e-12 else math.inf
        if self.equalizer == "lmmse":  # Ψ = σ²/(1 + σ²); each form of the root avoids cancellation
            half = (n0 + beta - 1) / 2
            root = math.sqrt(half**2 + n0)
            return half + root if half > 0 else n0 / (root - half)
        if self.iterations is None:
            return self._largest_fixed_point(n0, beta)
        variance = n0 + beta
        for _ in range(self.iterations - 1):
            variance = n0 + beta * float(self._psi(variance))
        return variance

    def _psi(self, variance: float | Reals) -> Reals:
        """The denoiser's mean squared error, over the users."""
        counts = Counter(self.mix or [self.constellation])
        errors = [count * denoiser_mse(own, variance) for own, count in counts.items()]
        return np.sum(errors, axis=0) / counts.total()

    def _largest_fixed_point(self, n0: float, beta: float) -> float:
        """Where LAMA stops. Near a phase transition, iterating to it takes arbitrarily long."""

        def growth(variance: Reals) -> Reals:
            return (n0 + beta * self._psi(variance)) / variance - 1

        grid = np.geomspace(0.999 * n0, 1.001 * (n0 + beta), _SCAN_POINTS)
        last = np.flatnonzero(growth(grid) >= 0)[-1]
        return float(
            scipy.optimize.brentq(growth, grid[last], grid[last + 1], xtol=1e-13 * grid[last])
        )


def state_evolution(design: Design, snr_db: ArrayLike, *, converged: bool = False) -> float | Reals:
    """The variance of the fused z after the design's T iterations, or at the fixed point.

    For LAMA, each cluster starts at σ² = (N0 + β)/w and takes T − 1 steps σ² ← (N0 + β Ψ(σ²))/w.
    Where there are several fixed points, it reaches the largest. Linear equalizers do not iterate.
    This holds for large i.i.d. channels without damping. The result is a number for one SNR, and
    an array of the same shape for several.
    """
    system, n0 = LargeSystem.of(design, converged), noise_power(design, snr_db)
    variances = np.reshape([system.variance(each) for each in n0.ravel().tolist()], n0.shape)
    return variances if variances.ndim else float(variances)


def noise_power(design: Design, snr_db: ArrayLike) -> Reals:
    """N0, from SNR = β Es / N0."""
    lowest, highest = SNR_RANGE_DB
    remedy = f"Give numbers from {lowest:g} to {highest:g} dB."
    try:
        snr = np.asarray(snr_db, dtype=float)
    except (TypeError, ValueError):
        raise LamafdError(f"the SNR is {snr_db!r}. {remedy}") from None
    if (outside := snr[~((snr >= lowest) & (snr <= highest))]).size:
        raise LamafdError(f"the SNR is {outside[0]:g}. {remedy}")
    return np.asarray(core_of(design).beta * 10 ** (-snr / 10))
