"""What the studies in this folder share: QPSK on i.i.d. channels, and the SNR for an error rate."""

import argparse
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

import lamafd

Array = Any  # of NumPy
TARGET_SER = 1e-3
CHANNELS, VECTORS = 100, 14  # in a batch; sharing a channel saves time, and changes no mean


@dataclass
class Score:
    symbols: int = 0
    errors: int = 0
    mse: float = 0.0
    rate: float = 0.0  # generalized mutual information of the LLRs, in bits a symbol


def draw(
    design: lamafd.Design, rng: np.random.Generator, channels: int, vectors: int, n0: float
) -> tuple[Array, Array, Array]:
    """H (channels, 1, B, U), y (channels, vectors, B) and the symbols (channels, vectors, U)."""

    def gaussian(power: float, *shape: int) -> Array:
        return rng.normal(0, np.sqrt(power / 2), (*shape, 2)).view(complex)[..., 0]

    h = gaussian(1 / design.antennas, channels, design.antennas, design.users)
    signs = rng.choice([1.0, -1.0], (channels, vectors, 2 * design.users))  # bit 0 is sent as +1
    s = signs.view(complex) / np.sqrt(2)
    return h[:, None], s @ h.swapaxes(-1, -2) + gaussian(n0, channels, vectors, design.antennas), s


def simulate(
    design: lamafd.Design, snr_db: float, symbols: int, arithmetic: str = "fixed"
) -> Score:
    """Every call for a system of one size gets the same channels, symbols and noise."""
    rng, score = np.random.default_rng(1), Score()
    batches = -(-symbols // (CHANNELS * VECTORS * design.users))
    n0 = design.users / design.antennas * 10 ** (-snr_db / 10)
    for _ in range(batches):
        h, y, s = draw(design, rng, CHANNELS, VECTORS, n0)
        with warnings.catch_warnings(action="ignore", category=lamafd.ScalingWarning):
            out = lamafd.equalize(design, h, y, n0, arithmetic=arithmetic)  # short words do clip
        margins = np.sign(np.stack([s.real, s.imag], axis=-1)) * out.llr
        score.symbols += s.size
        score.errors += int(
            np.sum(((out.z.real < 0) != (s.real < 0)) | ((out.z.imag < 0) != (s.imag < 0)))
        )
        score.mse += float(np.mean(np.abs(out.z - s) ** 2)) / batches
        score.rate += 2 * float(1 - np.logaddexp(0, -margins).mean() / np.log(2)) / batches
    return score


def snr_for_target(design: lamafd.Design, symbols: int, arithmetic: str = "fixed") -> float:
    """The SNR for an SER of 1e-3, between whole decibels. Infinite at an error floor."""
    lowest = round(10 * np.log10(design.users / design.antennas) + 9)  # too low for any equalizer
    before = None
    for snr_db in range(lowest, lowest + 15):
        score = simulate(design, snr_db, symbols, arithmetic)
        excess = np.log(max(score.errors, 0.5) / (TARGET_SER * score.symbols))
        if before is not None and excess <= 0:
            return float(snr_db + excess / (before - excess))
        before = excess
    return np.inf


def arguments(description: str) -> argparse.ArgumentParser:
    """A design and a count of symbols. A study adds its own."""

    def design(source: str) -> lamafd.Design:
        try:
            return lamafd.Design.load(source)
        except lamafd.LamafdError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("design", nargs="?", type=design, default="default", help="preset or file")
    parser.add_argument("--symbols", type=int, default=10**6, help="at each SNR")
    return parser
