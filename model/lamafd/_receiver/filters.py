"""The bank of real Wiener filters. Each separates two ports, smooths and interpolates at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from lamafd._arrays import Reals
from lamafd._receiver.measure import Measured
from lamafd._spec.allocation import PRB, Allocation, Layer
from lamafd._spec.dmrs import cdm_group, pair_spacing, pilot_subcarriers

_WINDOW = 3  # the PRBs whose pilots a filter reads
# A filter assumes the correlation 1 / (1 + spread · lag²), with the lag in pairs of pilots. For
# type 1 at 30 kHz, these are delay spreads of 83, 166, 332 and 663 ns. Finer steps gain nothing.
_SPREADS = (2.0**-9, 2.0**-7, 2.0**-5, 2.0**-3)
_OTHER_DELAY = 2.0**-3  # added to the other port's spread, since its mean delay is its own
_NOISES = (2.0**-13, 2.0**-10, 2.0**-7, 2.0**-4, 2.0**-1, 2.0**2)  # of an averaged pilot


@dataclass(frozen=True)
class Filter:
    """Its rows are the subcarriers of a window's PRBs, and its columns their pilots."""

    matrix: Reals
    # For a channel of power 1 and a noise of power 1, in the window's middle:
    overlap: float  # E[ĥ* h]
    signal_gain: float  # what the channel adds to E|ĥ|²
    noise_gain: float  # what the noise adds to it
    leverage: Reals  # for each PRB: a pilot's mean weight in its own estimate


def chosen_filter(allocation: Allocation, layer: Layer, measured: Measured) -> Filter:
    """The one for the nearest SNR, and for a spread well above the measured one.

    A filter that is too wide lets a little more noise through. One that is too narrow cuts off
    echoes, and no SNR mends that.
    """
    positions = len(allocation.dmrs_symbols) // allocation.dmrs_length
    correlated = measured.power - measured.decorrelation
    spread = _first_above(_SPREADS, 3 * measured.decorrelation, 2 * correlated * measured.lag**2)
    noise = _first_above(_NOISES, 2 * measured.noise, 3 * positions * measured.power)
    shared = any(each.port == layer.port ^ 1 for each in allocation.layers)
    group, prbs = cdm_group(allocation.dmrs_type, layer.port), min(allocation.prbs, _WINDOW)
    return wiener(allocation.dmrs_type, group, prbs, spread, noise, shared)


def _first_above(steps: Sequence[float], numerator: float, denominator: float) -> float:
    return next((step for step in steps if numerator <= step * denominator), steps[-1])


@cache
def wiener(
    dmrs_type: int, group: int, prbs: int, spread: float, noise: float, shared: bool
) -> Filter:
    """With `shared`, an equally strong port with the other cover code has the same subcarriers."""
    pilots, subcarriers = pilot_subcarriers(dmrs_type, group, prbs), np.arange(PRB * prbs)
    lags = (subcarriers[:, None] - pilots) / pair_spacing(dmrs_type)
    cross = 1 / (1 + spread * lags**2)
    cover = (-1) ** np.arange(len(pilots))
    other = np.outer(cover, cover) / (1 + (spread + _OTHER_DELAY) * lags[pilots] ** 2)
    signal = cross[pilots] + shared * other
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
