"""How far one receiver is behind another: the extra SNR at which its LLRs carry the same rate.

trial = Trial(design, symbols=20_000)
behind(trial.curve(design), trial.curve(design, "float"))  # {0.6: dB, 0.9: dB, 0.99: dB}
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

import lamafd
from study import PLAIN, Array, Radio, draw, gaussian, missing_share

SHARES = (0.6, 0.9, 0.99)  # of a symbol's bits
LOWEST_SNR_DB, HIGHEST_SNR_DB = -30, 36
_GIVE_UP_DB = 42  # a receiver that is behind may get there later than its reference
_VECTORS = 4  # for each channel: few, since rare channels decide the highest share

Curve = Callable[[int], float]  # the share of the bits that is missing, at a whole SNR in dB


class Trial:
    """One set of channels, symbols and noise, for all designs of this size and modulation.

    With `estimation_error_db`, the receiver's H has an error that far below the nominal channel.
    A receiver's N0 then gains `error_in_n0` times the noise that this error causes.
    """

    def __init__(
        self,
        design: lamafd.Design,
        symbols: int,
        radio: Radio = PLAIN,
        *,
        estimation_error_db: float = np.inf,
        seed: int = 1,
    ) -> None:
        rng, gain = np.random.default_rng(seed), 10 ** (radio.level_db / 20)
        channels = -(-symbols // (_VECTORS * design.users))
        if radio.pool is not None:
            rows = np.arange(design.antennas) % radio.pool.shape[-2]
            radio = replace(radio, pool=radio.pool[..., rows, :])
        h, signal, self._sent = draw(design, rng, channels, _VECTORS, 0, radio)
        self._signal, self._noise = gain * signal, gaussian(rng, 1, *signal.shape)
        error = 10 ** (-estimation_error_db / 10)
        self._h = gain * (h + gaussian(rng, error / design.antennas, *h.shape))
        self._power = gain**2 * design.users / design.antennas
        self._error_noise = self._power * error

    def run(
        self, design: lamafd.Design, snr_db: float, arithmetic: str, error_in_n0: float = 0
    ) -> lamafd.Equalized:
        n0 = self._power * 10 ** (-snr_db / 10)
        y = self._signal + np.sqrt(n0) * self._noise
        with warnings.catch_warnings(action="ignore", category=lamafd.ScalingWarning):  # may clip
            return lamafd.equalize(
                design,
                self._h,
                y,
                n0 + error_in_n0 * self._error_noise,
                arithmetic=arithmetic,
                jobs=1,
            )

    def curve(
        self, design: lamafd.Design, arithmetic: str = "fixed", error_in_n0: float = 0
    ) -> Curve:
        @cache
        def missing(snr_db: int) -> float:
            return missing_share(
                design, self._sent, self.run(design, snr_db, arithmetic, error_in_n0).llr
            )

        return missing


def snr_for_share(curve: Curve, share: float, start_db: int = 0) -> float:
    """Where the rate first reaches `share`, between whole decibels. Infinite if it never does."""

    def excess(snr_db: int) -> float:
        return float(np.log(max(curve(snr_db), 1e-12) / (1 - share)))

    low = start_db
    while low > LOWEST_SNR_DB and excess(low) <= 0:
        low -= 1
    while excess(low + 1) > 0:
        if low >= _GIVE_UP_DB:
            return np.inf
        low += 3 if excess(low + 1) > 0.5 and excess(low + 4) > 0 else 1
    return low + excess(low) / (excess(low) - excess(low + 1))


def behind(curve: Curve, reference: Curve) -> dict[float, float]:
    """In dB, for each share that `reference` reaches by 36 dB. Below 0, `curve` is ahead."""
    gaps, start_db = {}, 0
    for share in SHARES:
        needed = snr_for_share(reference, share, start_db)
        if needed > HIGHEST_SNR_DB:
            break
        start_db = int(np.floor(needed))
        gaps[share] = snr_for_share(curve, share, start_db) - needed
    return gaps


def channel_file(name: str) -> tuple[str, Array]:
    """For argparse: the name and the channels of a .npy file, or of the variable H in a .mat."""
    path = Path(name)
    try:
        pool = loadmat(name)["H"] if path.suffix == ".mat" else np.load(path)
        if np.ndim(pool) >= 2 and np.iscomplexobj(pool) and np.isfinite(pool).all():
            return path.stem, pool.astype(complex)
        cause = "it is no finite complex array with two axes or more"
    except KeyError:
        cause = "it has no variable H"
    except (OSError, ValueError, EOFError, NotImplementedError, MatReadError) as error:
        cause = str(error).rstrip(".")
    raise argparse.ArgumentTypeError(
        f"{name}: {cause}. Give a .npy file, or a .mat file with H, of (..., antennas, positions)."
    )
