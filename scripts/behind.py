"""How far one receiver is behind another: the extra SNR at which its LLRs carry the same rate.

behind(rates(design, 20_000), rates(design, 20_000, "float"))  # {0.6: dB, 0.9: dB, 0.99: dB}
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import lamafd
from study import Array, measure

SHARES = (0.6, 0.9, 0.99)  # of a symbol's bits
HIGHEST_SNR_DB = 36
_VECTORS = 4  # for each channel: few, since rare channels decide the highest share


def rates(
    design: lamafd.Design,
    symbols: int,
    arithmetic: str = "fixed",
    snr: float | Sequence[float] = 5,
    channel: Array = None,
    **options: Any,
) -> lamafd.SerResult:
    """The rows of `channel` are repeated for a design that has more antennas."""
    if channel is not None:
        rows = np.arange(design.antennas) % channel.shape[1]
        options |= {"channel": channel[:, rows], "axes": "nbu"}
    return measure(design, symbols, snr, arithmetic, _VECTORS, jobs=1, **options)


def behind(own: lamafd.SerResult, reference: lamafd.SerResult) -> dict[float, float]:
    """In dB, for each share that `reference` reaches by 36 dB. Below 0, `own` is ahead."""
    gaps = {}
    for share in SHARES:
        if (needed := reference.snr_for(code_rate=share)) > HIGHEST_SNR_DB:
            break
        gaps[share] = own.snr_for(code_rate=share) - needed
    return gaps


def channel_file(name: str) -> tuple[str, Array]:
    """For argparse: a file's name, and its channels as (N, antennas, positions)."""
    try:
        return Path(name).stem, lamafd.read_channels(name, None)
    except lamafd.LamafdError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
