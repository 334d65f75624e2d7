"""The error variance that the large-system limit predicts."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr

from lamafd._arrays import Reals
from lamafd._errors import LamafdError
from lamafd._reference.denoise import posterior_of_level
from lamafd._spec.constellation import Constellation
from lamafd._spec.design import Design

# An even grid integrates smooth functions against a Gaussian to near machine precision.
_NODES = np.linspace(-10, 10, 801)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
_MOST_STEPS = 10_000
SNR_RANGE_DB = (-100.0, 200.0)


def state_evolution(design: Design, snr_db: ArrayLike, *, converged: bool = False) -> float | Reals:
    """The variance of the fused z after the design's T iterations, or at the fixed point.

    Each cluster starts at σ² = (N0 + β)/w and takes T − 1 steps σ² ← (N0 + β Ψ(σ²))/w. Their
    precisions add. This holds for large i.i.d. channels without damping. The result is a number
    for one SNR, and an array of the same shape for several.
    """
    if design.equalizer in ("zf", "lmmse"):
        raise LamafdError(f"{design.equalizer} is not available. Use lama-tracked, lama or mrc.")
    n0 = noise_power(design, snr_db)
    steps = _MOST_STEPS if converged and design.equalizer != "mrc" else design._stages - 1
    sizes = design.cluster_sizes if design.architecture == "fd" else (design.antennas,)
    precision = np.zeros(n0.shape)
    for size in set(sizes):
        for index in np.ndindex(n0.shape):
            variance = _cluster_variance(design, float(n0[index]), size / design.antennas, steps)
            precision[index] += sizes.count(size) / variance
    return 1 / precision if precision.ndim else 1 / float(precision)


def noise_power(design: Design, snr_db: ArrayLike) -> Reals:
    """N0, from SNR = β Es / N0."""
    lowest, highest = SNR_RANGE_DB
    try:
        snr = np.asarray(snr_db, dtype=float)
    except (TypeError, ValueError):
        snr = np.asarray(np.nan)
    if not np.all((snr >= lowest) & (snr <= highest)):
        raise LamafdError(f"the SNR is {snr_db!r}. Give numbers from {lowest:g} to {highest:g} dB.")
    return np.asarray(design._beta * 10 ** (-snr / 10))


def _cluster_variance(design: Design, n0: float, share: float, steps: int) -> float:
    variance = (n0 + design._beta) / share
    for _ in range(steps):
        previous = variance
        variance = (n0 + design._beta * denoiser_mse(design._constellation, variance)) / share
        if previous - variance < 1e-12 * variance:
            break
    return variance


def denoiser_mse(constellation: Constellation, variance: float) -> float:
    """Ψ(σ²): the mean squared error of the posterior mean in CN(0, σ²) noise."""
    levels = constellation.levels
    seen = levels[levels > 0, None] + np.sqrt(variance / 2) * _NODES
    _, posterior_variance = posterior_of_level(levels, seen, np.asarray(1 / variance))
    return float(2 * (posterior_variance @ _WEIGHTS).mean())


def symbol_error_rate(constellation: Constellation, variance: ArrayLike) -> Reals:
    """The SER of nearest-symbol decisions in CN(0, variance) noise."""
    levels = constellation.levels
    beyond_threshold = ndtr(-np.abs(levels).min() / np.sqrt(np.asarray(variance) / 2))
    per_dimension = 2 * (1 - 1 / len(levels)) * beyond_threshold
    return np.asarray(per_dimension * (2 - per_dimension))


def default_snr_db(design: Design, ser: float = 1e-2) -> float:
    """The SNR at which the SE predicts `ser`, or 1 dB above the error floor if it never does."""
    lowest, highest = -40.0, 60.0

    def excess_ser(snr_db: float) -> float:
        return (
            float(symbol_error_rate(design._constellation, state_evolution(design, snr_db))) - ser
        )

    floor = float(state_evolution(design, highest))

    def excess_variance(snr_db: float) -> float:
        return float(state_evolution(design, snr_db)) - floor * 10**0.1

    excess = excess_ser if excess_ser(highest) < 0 else excess_variance
    return round(float(brentq(excess, lowest, highest, xtol=1e-4)), 2)
