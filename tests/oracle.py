"""A Monte Carlo run on i.i.d. channels that shares no stimulus, score or search with lamafd's."""

import warnings
from dataclasses import dataclass
from functools import cache

import numpy as np

import lamafd

_VECTORS = 14  # on each channel


@dataclass(frozen=True)
class Score:
    ser: float
    missing: float  # the share of the bits that the LLRs do not carry
    variance: float
    saturated: float  # the share of the vectors with a flag


def score(design, snr_db, symbols, arithmetic, level_db=0):
    rng, antennas, users = np.random.default_rng(7), design.antennas, design.users
    channels = symbols // (_VECTORS * users)

    def gaussian(power, *shape):
        return rng.normal(0, np.sqrt(power / 2), (*shape, 2)) @ [1, 1j]

    # One real dimension of TS 38.211. A level's index holds its bits, the first one lowest.
    count = 1 if design.modulation == "qpsk" else int(design.modulation[:-3]).bit_length() // 2
    bits = np.arange(2**count)[:, None] >> np.arange(count) & 1
    levels = (np.cumprod(2 * bits - 1, axis=1) * -(2.0 ** np.arange(count)[::-1])).sum(axis=1)
    levels /= np.sqrt(2 * np.mean(levels**2))

    h = gaussian(1 / antennas, channels, antennas, users)
    sent = rng.integers(len(levels), size=(channels, _VECTORS, users, 2))
    n0, gain = users / antennas * 10 ** (-snr_db / 10), 10 ** (level_db / 20)
    y = (levels[sent] @ [1, 1j]) @ h.swapaxes(1, 2) + gaussian(n0, channels, _VECTORS, antennas)
    with warnings.catch_warnings(action="ignore", category=lamafd.ScalingWarning):
        inputs = gain * h[:, None], gain * y, gain**2 * n0
        out = lamafd.equalize(design, *inputs, arithmetic=arithmetic)

    parts = np.stack([out.z.real, out.z.imag], axis=-1)
    wrong = np.abs(parts[..., None] - levels).argmin(axis=-1) != sent
    signs = 2 * bits[sent].swapaxes(-1, -2).reshape(out.llr.shape) - 1
    return Score(
        wrong.any(axis=-1).mean(),
        np.logaddexp(0, signs * out.llr).mean() / np.log(2),
        out.variance.mean(),
        out.saturated.any(axis=-1).mean(),
    )


def snr_where(figure, target, near_db, design, *run):
    """Where a figure of `score` falls to `target`, interpolated between whole decibels."""

    @cache
    def excess(snr_db):
        return np.log(getattr(score(design, snr_db, *run), figure) / target)

    low = int(np.floor(near_db))
    while excess(low) <= 0:
        low -= 1
    while excess(low + 1) > 0:
        low += 1
        assert low < near_db + 10, f"{figure} stays above {target}"
    return low + excess(low) / (excess(low) - excess(low + 1))
