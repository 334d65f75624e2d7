"""The sums that one pass over a layer's pilots gathers. All its measurements follow from them."""

import math
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._spec.allocation import Allocation
from lamafd._spec.receiver.measuring import LAGS

# Only overlapping pairs can have a correlation above the energy, and only with contrived pilots.
_BELOW_ONE = 1 - 2.0**-50


@dataclass(frozen=True)
class Correlations:
    """Of pairs of neighbouring pilots, on a scale that puts `energy` between 1/2 and 1."""

    pairs: int  # along the allocation
    antennas: int
    energy: float
    along: list[complex]  # at the lags 1 to LAGS. A lag that spans no two pairs has 0
    energy_along: list[float]  # of the very pairs in each of those sums
    across: list[complex]  # from each DM-RS position to the next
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
        # frequency offset. Two pairs that overlap cancel the slope. Both are in one PRB.
        six = own.reshape(-1, 6, *own.shape[1:])
        both = (six[:, 1:4:2] + 2 * six[:, 2::2] + six[:, 3::2]) / 4
        separated = arithmetic.narrow("pair", both.reshape(-1, *own.shape[1:]), "overlapping")
    flat, lags = pairs.reshape(len(pairs), -1), range(1, LAGS + 1)
    energies = np.vecdot(flat, flat).real
    along = [np.vecdot(flat[:-lag], flat[lag:]) for lag in lags]
    across = list(np.vecdot(separated[:, :-1], separated[:, 1:]).T)
    scale = 2.0 ** -math.frexp(energies.sum())[1] * energies.any()

    def total(terms: Complexes | Reals, label: str) -> complex:
        exact = complex(terms.sum() * scale)
        parts = (min(max(part, -1), _BELOW_ONE) for part in (exact.real, exact.imag))
        return complex(arithmetic.narrow("correlation", complex(*parts), label))

    return Correlations(
        len(pairs),
        pilots.shape[-1],
        total(energies, "energy").real,
        [total(along[lag - 1], f"lag{lag}") for lag in lags],
        [total((energies[:-lag] + energies[lag:]) / 2, f"lag{lag}.energy").real for lag in lags],
        [total(terms, f"gap{gap}") for gap, terms in enumerate(across)],
        [scale * each for each in along[: trusted_lags(len(pairs))]],
    )


def trusted_lags(pairs: int) -> int:
    """Only the narrowest allocations have too few pairs for all of them."""
    return max(lag for lag in (1, 2, LAGS) if lag == 1 or 3 * lag <= 2 * pairs)


def _least_squares(length: int, pilots: Complexes, phases: Reals) -> Complexes:
    """(pilots, positions, antennas), without the cover code in time. That takes only signs.

    All pilots keep an eighth of a turn, and a single symbol's are half as large. No correlation
    shows either.
    """
    signs = np.rint(np.exp(-2j * np.pi * (phases - 1 / 8))) / 2
    by_position = pilots.reshape(len(pilots), -1, length, pilots.shape[-1])
    return np.asarray((signs.reshape(len(pilots), -1, 1, length) @ by_position)[:, :, 0])
