"""One QAM symbol in CN(0, σ²) noise, which is what each user sees in the large-system limit."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lamafd._arrays import Reals
from lamafd._errors import LamafdError
from lamafd._reference.denoise import posterior_of_level
from lamafd._spec.constellation import Constellation

# An even grid integrates smooth functions against a Gaussian to near machine precision.
_NODES = np.linspace(-9, 9, 361)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
_NOISIEST = 1e3  # beyond this σ², the best estimate is linear


def denoiser_mse(constellation: Constellation, variance: ArrayLike) -> Reals:
    """Ψ(σ²): the mean squared error of the posterior mean."""
    variance = np.asarray(variance, dtype=float)
    quietest = _quietest(constellation)
    share = _mse_share(constellation)(np.log(np.clip(variance, quietest, _NOISIEST)))
    return variance / (1 + variance) * np.where(variance > quietest, np.clip(share, 0, 1), 0)


def _quietest(constellation: Constellation) -> float:
    """Below this σ², Ψ is less than 1e-15 σ²."""
    return float(np.abs(constellation.levels).min() ** 2 / 40)


@cache
def _mse_share(constellation: Constellation) -> Callable[[Reals], Reals]:
    """Ψ over the linear estimate's MSE, against ln σ². Searches call Ψ too often to integrate."""
    levels = constellation.levels
    variances = np.geomspace(_quietest(constellation), _NOISIEST, 600)
    shares = []
    for variance in variances:
        seen = levels[levels > 0, None] + np.sqrt(variance / 2) * _NODES
        _, posterior_variance = posterior_of_level(levels, seen, np.asarray(1 / variance))
        shares.append(2 * (posterior_variance @ _WEIGHTS).mean() * (1 + variance) / variance)
    return scipy.interpolate.CubicSpline(np.log(variances), shares)


def symbol_error_rate(constellation: Constellation, variance: float) -> float:
    """The SER of nearest-symbol decisions."""
    levels = constellation.levels
    beyond_threshold = scipy.special.ndtr(-np.abs(levels).min() / np.sqrt(variance / 2))
    per_dimension = 2 * (1 - 1 / len(levels)) * beyond_threshold
    return float(per_dimension * (2 - per_dimension))


def achievable_rate(constellation: Constellation, variance: float) -> float:
    """The mutual information of the constellation, in bits per QAM symbol."""
    levels = constellation.levels
    gaps = (levels[:, None] - levels)[..., None] * np.sqrt(2 / variance)  # in standard deviations
    confusion = scipy.special.logsumexp(-gaps * (gaps / 2 + _NODES), axis=1) @ _WEIGHTS
    return max(float(constellation.bits - 2 * confusion.mean() / np.log(2)), 0.0)


def variance_for_rate(constellation: Constellation, rate: float) -> float:
    """The largest σ² that allows `rate`."""
    if not 1e-6 <= rate <= constellation.bits - 1e-6:
        raise LamafdError(
            f"a rate of {rate:g} is out of reach. Choose one between 0 and {constellation.bits} "
            "bits a symbol, without the ends."
        )
    log_variance = scipy.optimize.brentq(
        lambda log: achievable_rate(constellation, np.exp(log)) - rate, -15, 20
    )
    return float(np.exp(log_variance))
