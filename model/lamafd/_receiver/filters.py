"""The bank of real Wiener filters. Each separates two ports, smooths and interpolates at once."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from lamafd._arrays import Reals
from lamafd._spec.allocation import PRB
from lamafd._spec.dmrs import pair_spacing, pilot_subcarriers

WINDOW = 3  # the PRBs whose pilots a filter reads
SPREADS = [2.0**e for e in range(-11, 0, 2)]
NOISES = [2.0**e for e in range(-14, 5, 2)]
PARTNER = 1.0


@dataclass(frozen=True)
class Filter:
    """Its rows are the subcarriers of a window's PRBs, and its columns their pilots."""

    matrix: Reals
    # For a channel of power 1 and a noise of power 1, in the window's middle:
    overlap: float  # E[ĥ* h]
    signal_gain: float  # what the channel adds to E|ĥ|²
    noise_gain: float  # what the noise adds to it
    leverage: Reals  # for each PRB: a pilot's mean weight in its own estimate


def nearest(classes: list[float], value: float, reference: float) -> float:
    """The class whose logarithm is nearest to that of value / reference."""
    return classes[sum(value * value > a * b * reference * reference for a, b in pairwise(classes))]


@cache
def wiener(
    dmrs_type: int, group: int, prbs: int, spread: float, noise: float, partner: float
) -> Filter:
    """For the correlation 1 / (1 + spread · lag²), with the lag in pairs of pilots."""
    pilots, subcarriers = pilot_subcarriers(dmrs_type, group, prbs), np.arange(PRB * prbs)
    lags = (subcarriers[:, None] - pilots) / pair_spacing(dmrs_type)
    cross = 1 / (1 + spread * lags**2)
    cover = (-1) ** np.arange(len(pilots))
    signal = cross[pilots] * (1 + partner * np.outer(cover, cover))
    matrix = np.linalg.solve(signal + noise * np.eye(len(pilots)), cross.T).T
    middle = slice(PRB * (prbs // 2), PRB * (prbs // 2 + 1))
    rows = matrix[middle]
    return Filter(
        matrix,
        float(np.sum(rows * cross[middle]) / PRB),
        float(np.sum(rows @ signal * rows) / PRB),
        float(np.sum(rows * rows) / PRB),
        np.diag(matrix[pilots]).reshape(prbs, -1).mean(axis=1),
    )
