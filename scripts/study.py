"""What the studies in this folder share: their calls of `lamafd.ser`, and their arguments."""

import argparse
import math
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import lamafd

Array = Any  # of NumPy
TARGET_SER = 1e-3
_LEAST_CHANNELS, _FEW_SYMBOLS = 100, 20_000
_warned: set[str] = set()


def measure(
    design: lamafd.Design,
    symbols: int,
    snr: float | Sequence[float],
    arithmetic: str = "fixed",
    vectors_per_channel: int = 14,  # sharing a channel saves time, and changes no mean
    **options: Any,
) -> lamafd.SerResult:
    """Every call for a system of one size gets the same channels, symbols and noise.

    `options` are those of `lamafd.ser`, such as `channel`, `power_spread` and `level`.
    """
    channels = max(math.ceil(symbols / design.users / vectors_per_channel), _LEAST_CHANNELS)
    vectors = channels * vectors_per_channel
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = lamafd.ser(
            design.replace(vectors_per_channel=vectors_per_channel, hardware={}),
            arithmetic=arithmetic,
            snr=snr,
            vectors=vectors,
            errors=vectors * design.users,  # so that no point stops early
            out=None,
            **options,
        )
    for warning in caught:
        # A search meets a design's saturation at many SNRs, each time with other figures.
        saturates = warning.category is lamafd.ScalingWarning
        topic = f"{design!r} {options.get('level')}" if saturates else str(warning.message)
        if topic not in _warned:
            _warned.add(topic)
            print(f"warning: {warning.message}", file=sys.stderr)
    return result


def snr_for_target(
    design: lamafd.Design, symbols: int, arithmetic: str = "fixed", **options: Any
) -> float:
    """The SNR for an SER of 1e-3. Infinite at an error floor."""
    snr_db = 10.0
    for count in sorted({min(symbols, _FEW_SYMBOLS), symbols}):  # a few symbols find the way
        start = math.floor(min(snr_db, 30))
        snr_db = measure(design, count, start, arithmetic, **options).snr_for(ser=TARGET_SER)
    return snr_db


def draw(
    design: lamafd.Design, rng: np.random.Generator, channels: int, vectors: int, n0: float
) -> tuple[Array, Array, Array]:
    """Inputs to time `equalize` on: H (channels, 1, B, U), y (channels, vectors, B), and QPSK."""

    def gaussian(power: float, *shape: int) -> Array:
        return rng.normal(0, np.sqrt(power / 2), (*shape, 2)) @ [1, 1j]

    h = gaussian(1 / design.antennas, channels, design.antennas, design.users)
    sent = rng.choice([-1, 1], (channels, vectors, design.users, 2)) @ [1, 1j] / np.sqrt(2)
    y = sent @ h.swapaxes(-1, -2) + gaussian(n0, channels, vectors, design.antennas)
    return h[:, None], y, sent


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


def grid_design(source: str) -> lamafd.Design:
    """With a port of DM-RS type 1 for each user."""
    design = design_argument(source)
    if design.users > 8:
        raise argparse.ArgumentTypeError("DM-RS type 1 has 8 ports. Choose at most 8 users.")
    try:
        return design.replace(input="grid")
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
