"""The bank of real Wiener filters. Each separates two ports, smooths and interpolates at once.

Over one PRB a filter's output is close to a cubic, so four dot products stand for twelve.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from lamafd._arrays import Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._spec.allocation import CDM_GROUPS, PRB
from lamafd._spec.dmrs import pair_spacing, pilot_subcarriers

WINDOW = 3  # the PRBs whose pilots a filter reads
DIFFERENCES = 4  # of a cubic
DIFFERENCE_OCTAVES = 2  # each difference is stored so much larger than the one before
# A filter assumes the correlation 1 / (1 + spread · lag²), with the lag in pairs of pilots. For
# type 1 at 30 kHz, these are delay spreads of 83, 166, 332 and 663 ns. Finer steps gain nothing.
SPREADS = (2.0**-9, 2.0**-7, 2.0**-5, 2.0**-3)
NOISES = (2.0**-13, 2.0**-10, 2.0**-7, 2.0**-4, 2.0**-1, 2.0**2)  # of an averaged pilot
FILTERS = len(SPREADS) * len(NOISES)
_OTHER_DELAY = 2.0**-3  # added to the other port's spread, since its mean delay is its own


@dataclass(frozen=True)
class Filter:
    differences: Reals  # (the window's PRBs, DIFFERENCES, the window's pilots)
    # For a channel of power 1 and a noise of power 1, in the window's middle:
    overlap: float  # E[ĥ* h]
    signal_gain: float  # what the channel adds to E|ĥ|²
    noise_gain: float  # what the noise adds to it
    leverage: float  # a pilot's mean weight in its own estimate


def first_step(dmrs_type: int, group: int) -> int:
    """The cubic's argument at a PRB's first subcarrier. So all CDM groups share the filters."""
    return dmrs_type * (CDM_GROUPS[dmrs_type] - 1 - group)


@cache
def cubic(dmrs_type: int, group: int | None = None) -> Reals:
    """From the stored differences to a PRB's subcarriers, or to every argument of any group.

    They are the backward differences at the argument −1, so each step adds the new value of an
    order to the one below it.
    """
    every = range(first_step(dmrs_type, 0) + PRB)
    steps = every if group is None else every[first_step(dmrs_type, group) :][:PRB]
    return np.array(
        [
            [math.comb(n + k, k) / 2 ** (DIFFERENCE_OCTAVES * k) for k in range(DIFFERENCES)]
            for n in steps
        ]
    )


def aimed(arithmetic: Floating, dmrs_type: int, differences: Reals) -> Reals:
    """What to round to `coefficient`. Each order makes up for the rounding of those above it."""
    aims = differences.copy()
    for order in range(DIFFERENCES - 1, 0, -1):
        error = aims[:, order] - arithmetic.constant("coefficient", aims[:, order])
        aims[:, :order] += _nearest_below(dmrs_type, order)[:, None] * error[:, None]
    return aims


@cache
def _nearest_below(dmrs_type: int, order: int) -> Reals:
    """The lower differences whose polynomial is closest to that of this order alone."""
    basis = cubic(dmrs_type)
    return np.asarray(np.linalg.pinv(basis[:, :order]) @ basis[:, order])


@cache
def wiener(dmrs_type: int, prbs: int, number: int, shared: bool) -> Filter:
    """With `shared`, an equally strong port with the other cover code has the same subcarriers."""
    spread, noise = SPREADS[number // len(NOISES)], NOISES[number % len(NOISES)]
    pilots, basis = pilot_subcarriers(dmrs_type, 0, prbs), cubic(dmrs_type)

    def correlation(subcarriers: Reals, spread: float) -> Reals:
        lags = (subcarriers[..., None] - pilots) / pair_spacing(dmrs_type)
        return np.asarray(1 / (1 + spread * lags**2))

    cover, own = (-1) ** np.arange(len(pilots)), pilots.astype(float)
    other = np.outer(cover, cover) * correlation(own, spread + _OTHER_DELAY)
    signal = correlation(own, spread) + shared * other
    steps = np.arange(len(basis), dtype=float) - first_step(dmrs_type, 0)
    cross = correlation(PRB * np.arange(prbs, dtype=float)[:, None] + steps, spread)
    differences = np.linalg.pinv(basis) @ cross @ np.linalg.inv(signal + noise * np.eye(len(own)))

    middle = prbs // 2
    rows = basis @ differences[middle]
    inside = np.flatnonzero(pilots // PRB == middle)
    return Filter(
        differences,
        float(np.sum(rows * cross[middle]) / len(rows)),
        float(np.sum(rows @ signal * rows) / len(rows)),
        float(np.sum(rows * rows) / len(rows)),
        float(rows[pilots[inside] % PRB + first_step(dmrs_type, 0), inside].mean()),
    )
