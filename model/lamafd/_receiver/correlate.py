"""The sums that one pass over a layer's pilots gathers. All its measurements follow from them."""

import math
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._spec.allocation import Allocation

LAGS = (1, 2, 4)  # in pairs of pilots. Only the narrowest allocations stop before the last


@dataclass(frozen=True)
class Correlations:
    """Of pairs of neighbouring pilots, on a scale that puts `energy` between 1/2 and 1."""

    pairs: int  # along the allocation
    samples: int  # pairs, for all positions and antennas
    energy: float
    along: list[complex]  # at the lags 1, 2, …
    energy_along: list[float]  # of the very pairs in each of those sums
    across: list[complex]  # from each DM-RS position to the next
    pairs_across: int
    terms: list[Complexes]  # of the sums `along`, for each pair: they tell whether the pilots match


def correlate(
    arithmetic: Floating, allocation: Allocation, pilots: Complexes, phases: Reals
) -> Correlations:
    """`pilots` is (pilots, DM-RS symbols, antennas), as shares of full scale. The layer has sent
    them with these `phases`."""
    own = _least_squares(allocation.dmrs_length, pilots, phases)
    pairs = separated = arithmetic.narrow("pair", (own[0::2] + own[1::2]) / 2)
    if allocation.dmrs_type == 1:
        # A pair keeps the slope of the port with the other cover code, and with it that port's
        # frequency offset. Two pairs that overlap cancel the slope.
        both = (own[:-2:2] + 2 * own[1:-2:2] + own[2::2]) / 4
        separated = arithmetic.narrow("pair", both, "overlapping")
    count, flat = len(pairs), pairs.reshape(len(pairs), -1)
    lags = range(1, max(lag for lag in LAGS if lag == 1 or 3 * lag <= 2 * count) + 1)
    energies = np.vecdot(flat, flat).real
    along = [np.vecdot(flat[:-lag], flat[lag:]) for lag in lags]
    across = list(np.vecdot(separated[:, :-1], separated[:, 1:]).T)
    scale = 2.0 ** -math.frexp(energies.sum())[1]

    def total(terms: Complexes | Reals, label: str) -> complex:
        return complex(arithmetic.narrow("correlation", terms.sum() * scale, label))

    return Correlations(
        count,
        flat.size,
        total(energies, "energy").real,
        [total(along[lag - 1], f"lag{lag}") for lag in lags],
        [total((energies[:-lag] + energies[lag:]) / 2, f"lag{lag}.energy").real for lag in lags],
        [total(terms, f"gap{gap}") for gap, terms in enumerate(across)],
        len(separated),
        [scale * each for each in along],
    )


def _least_squares(length: int, pilots: Complexes, phases: Reals) -> Complexes:
    """(pilots, positions, antennas), without the cover code in time. That takes only signs."""
    signs = np.rint(math.sqrt(2) * np.exp(-2j * np.pi * phases)) / (2 * length)
    by_position = pilots.reshape(len(pilots), -1, length, pilots.shape[-1])
    return np.asarray((signs.reshape(len(pilots), -1, 1, length) @ by_position)[:, :, 0])
