"""The gain in front of the core, as docs/own_estimator.md has it. h is (..., B, U), n0 (...)."""

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._spec.design import Design, core_of
from lamafd._spec.uplink import live_mean

NOMINAL_SPREAD = 10.0  # the default formats suit column energies from 1/10 to 10
_NOISE_PEAK = 4  # standard deviations that y's format must hold


def column_energies(h: Complexes) -> Reals:
    energies: Reals = (np.abs(h) ** 2).sum(axis=-2)
    return energies


def receiver_gain(design: Design, h: Complexes, n0: Reals) -> Reals:
    """The power of two that brings the live columns nearest to unit norm, up to `largest_gain`."""
    norm = np.sqrt(live_mean(column_energies(h)))
    if not core_of(design).tracked:  # Algorithm 1 needs the level itself
        return 1 / np.where(norm > 0, norm, 1)
    with np.errstate(divide="ignore"):
        octaves = np.minimum(
            -np.round(np.log2(norm)), np.floor(np.log2(largest_gain(design, h, n0)))
        )
    return np.exp2(np.where(np.isfinite(octaves), octaves, 0))


def largest_gain(design: Design, h: Complexes, n0: Reals) -> Reals:
    """Above it, the noise or the strongest user would leave the formats."""
    if not core_of(design).tracked:  # Algorithm 1 would lose more by a lower level
        return np.full(n0.shape, np.inf)
    n0_format, y_format = (core_of(design).formats[name] for name in ("n0", "y"))
    largest_n0 = min(
        n0_format.max_raw * n0_format.lsb, 2 * (2.0**y_format.integer / _NOISE_PEAK) ** 2
    )
    excess = np.maximum(n0 / largest_n0, column_energies(h).max(axis=-1) / NOMINAL_SPREAD)
    with np.errstate(divide="ignore"):
        gain: Reals = 1 / np.sqrt(excess)
    return gain
