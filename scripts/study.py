"""What the studies in this folder share: stimulus, scores, and the SNR for an error rate."""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle, islice
from typing import Any

import numpy as np

import lamafd

Array = Any  # of NumPy
TARGET_SER, HIGHEST_SNR_DB = 1e-3, 35
CHANNELS, VECTORS = 100, 14  # in a batch; sharing a channel saves time, and changes no mean


@dataclass(frozen=True)
class Radio:
    """By default: i.i.d. channels of equal power, at the level of the signal model."""

    power_spread_db: float = 0.0
    pool: Array = None  # (..., B, positions): each channel draws its users' columns from one matrix
    level_db: float = 0.0  # a gain on H and y, and on n0 with them
    correlation: float = 0.0  # of neighbouring antennas, without a pool


PLAIN = Radio()


@dataclass
class Score:
    symbols: int = 0
    errors: int = 0
    mse: float = 0.0
    rate: float = 0.0  # generalized mutual information of the LLRs, in bits a symbol


def _bits_of_levels(design: lamafd.Design) -> Array:
    count = 1 if design.modulation == "qpsk" else int(design.modulation[:-3]).bit_length() // 2
    return np.arange(2**count)[:, None] >> np.arange(count) & 1


def levels_of(design: lamafd.Design) -> Array:
    """One real dimension of TS 38.211. A level's index holds its bits, the first one lowest."""
    signs = 1 - 2 * _bits_of_levels(design)
    levels = (np.cumprod(-signs, axis=1) * -(2.0 ** np.arange(signs.shape[1])[::-1])).sum(axis=1)
    return levels / np.sqrt(2 * np.mean(levels**2))


def gaussian(rng: np.random.Generator, power: float, *shape: int) -> Array:
    return rng.normal(0, np.sqrt(power / 2), (*shape, 2)).view(complex)[..., 0]


def draw(
    design: lamafd.Design,
    rng: np.random.Generator,
    channels: int,
    vectors: int,
    n0: float,
    radio: Radio = PLAIN,
) -> tuple[Array, Array, Array]:
    """H (channels, 1, B, U), y (channels, vectors, B), and the levels' indices (..., U, 2)."""
    h = gaussian(rng, 1 / design.antennas, channels, design.antennas, design.users)
    if radio.correlation:
        apart = np.abs(np.subtract.outer(*[np.arange(design.antennas)] * 2))
        h = np.linalg.cholesky(radio.correlation**apart) @ h
    if radio.pool is not None:
        if radio.pool.shape[-2] != design.antennas or radio.pool.shape[-1] < design.users:
            raise lamafd.LamafdError(
                f"the channels have the shape {radio.pool.shape}, and the design needs (..., "
                f"{design.antennas} antennas, {design.users} positions or more). Match them."
            )
        matrices = islice(cycle(radio.pool.reshape(-1, *radio.pool.shape[-2:])), channels)
        h = np.array([rng.choice(each.T, design.users, replace=False).T for each in matrices])
        h /= np.linalg.norm(h, axis=1, keepdims=True)
    h *= 10 ** (radio.power_spread_db * rng.uniform(-1, 1, (channels, 1, design.users)) / 20)
    levels = levels_of(design)
    sent = rng.integers(len(levels), size=(channels, vectors, design.users, 2))
    y = (levels[sent] @ [1, 1j]) @ h.swapaxes(-1, -2)
    return h[:, None], y + gaussian(rng, n0, channels, vectors, design.antennas), sent


def missing_share(design: lamafd.Design, sent: Array, llr: Array) -> float:
    """The share of the bits that the LLRs do not carry: 1 − rate / bits a symbol."""
    bits = _bits_of_levels(design)[sent].swapaxes(-1, -2).reshape(llr.shape)
    return float(np.logaddexp(0, (2 * bits - 1) * llr).mean() / np.log(2))


def simulate(
    design: lamafd.Design,
    snr_db: float,
    symbols: int,
    arithmetic: str = "fixed",
    radio: Radio = PLAIN,
) -> Score:
    """Every call for a system of one size gets the same channels, symbols and noise."""
    rng, score, levels = np.random.default_rng(1), Score(), levels_of(design)
    batches = -(-max(symbols, 1) // (CHANNELS * VECTORS * design.users))
    n0, gain = design.users / design.antennas * 10 ** (-snr_db / 10), 10 ** (radio.level_db / 20)
    order = np.argsort(levels)
    thresholds = (levels[order][1:] + levels[order][:-1]) / 2
    for _ in range(batches):
        h, y, sent = draw(design, rng, CHANNELS, VECTORS, n0, radio)
        with warnings.catch_warnings(action="ignore", category=lamafd.ScalingWarning):  # may clip
            out = lamafd.equalize(design, gain * h, gain * y, gain**2 * n0, arithmetic=arithmetic)
        parts = np.stack([out.z.real, out.z.imag], axis=-1)
        wrong = order[np.searchsorted(thresholds, parts, side="right")] != sent
        score.symbols += out.z.size
        score.errors += int(wrong.any(axis=-1).sum())
        score.mse += 2 * float(np.mean((parts - levels[sent]) ** 2)) / batches
        score.rate += out.llr.shape[-1] * (1 - missing_share(design, sent, out.llr)) / batches
    return score


def snr_for_target(
    design: lamafd.Design, symbols: int, arithmetic: str = "fixed", radio: Radio = PLAIN
) -> float:
    """The SNR for an SER of 1e-3, between whole decibels. Infinite at an error floor."""

    def excess(snr_db: int, symbols: int) -> float:
        score = simulate(design, snr_db, symbols, arithmetic, radio)
        return float(np.log(max(score.errors, 0.5) / (TARGET_SER * score.symbols)))

    # Too low for any equalizer, even without interference. A few symbols find the way up.
    nearest = np.abs(levels_of(design)).min()
    snr_db = round(10 * np.log10(design.users / design.antennas / nearest**2) + 6)
    while snr_db < HIGHEST_SNR_DB and excess(snr_db + 1, symbols // 10) > 0.5:
        snr_db += 1
    before = excess(snr_db, symbols)
    while before <= 0:
        snr_db, before = snr_db - 1, excess(snr_db - 1, symbols)
    for higher in range(snr_db + 1, HIGHEST_SNR_DB):
        after = excess(higher, symbols)
        if after <= 0:
            return higher + after / (before - after)
        before = after
    return np.inf


def ideal_snr(design: lamafd.Design, symbols: int) -> float:
    """Floating point's SNR for an SER of 1e-3, which a loss is measured from."""
    if np.isinf(snr_db := snr_for_target(design, symbols, "float")):
        raise lamafd.LamafdError(
            "the SER stays above 1e-3 even in floating point, so there is no loss to measure. "
            "Choose another equalizer, or fewer users."
        )
    return snr_db


def design_argument(source: str) -> lamafd.Design:
    try:
        return lamafd.Design.load(source)
    except lamafd.LamafdError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is too few. Give 1 or more.")
    return int(text)


def arguments(description: str) -> argparse.ArgumentParser:
    """A design and a count of symbols. A study adds its own."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "design", nargs="?", type=design_argument, default="default", help="preset or file"
    )
    parser.add_argument("--symbols", type=count, default=10**6, help="at each SNR")
    return parser


def run(parser: argparse.ArgumentParser, main: Callable[..., object]) -> None:
    """What does not suit the design shows only once it is loaded, and is a usage error too."""
    try:
        main(**vars(parser.parse_args()))
    except lamafd.LamafdError as error:
        parser.error(str(error))
