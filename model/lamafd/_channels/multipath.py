"""Channels with subcarriers and symbols: sums of paths, each with a delay."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._channels.sources import complex_normal, correlate_antennas

# TS 38.104, annex G: each tap's delay in nanoseconds, and its power in decibels.
TDL_TAPS = {
    "tdla30": (
        (0, 10, 15, 20, 25, 50, 65, 75, 105, 135, 150, 290),
        (-15.5, 0, -5.1, -5.1, -9.6, -8.2, -13.1, -11.5, -11, -16.2, -16.6, -26.2),
    ),
    "tdlb100": (
        (0, 10, 20, 30, 35, 45, 55, 120, 170, 245, 330, 480),
        (0, -2.2, -0.6, -0.6, -0.3, -1.2, -5.9, -2.2, -0.8, -6.3, -7.5, -7.1),
    ),
    "tdlc300": (
        (0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595),
        (-6.9, 0, -7.7, -2.5, -2.4, -9.9, -8, -6.6, -7.1, -13, -14.2, -16),
    ),
}
_ARRIVAL_ANGLES = 64  # whose mean stands for the Bessel function in Jakes's correlation


@dataclass(frozen=True)
class Paths:
    gain: Complexes  # (users, antennas, times, paths)
    delay: Reals  # (users, paths), in seconds

    @property
    def mean_delay(self) -> Reals:
        power = (np.abs(self.gain) ** 2).sum(axis=(1, 2))
        return np.asarray(
            (power * self.delay).sum(axis=-1) / np.maximum(power.sum(axis=-1), 1e-300)
        )

    def response(self, frequencies: Reals) -> Complexes:
        """(users, antennas, times, frequencies)."""
        turned = np.exp(-2j * np.pi * self.delay[..., None] * frequencies)
        users, antennas, times, paths = self.gain.shape
        flat = self.gain.reshape(users, -1, paths) @ turned
        return np.asarray(flat.reshape(users, antennas, times, -1))


@dataclass(frozen=True)
class TdlChannels:
    name: str
    antennas: int
    doppler: float  # in Hz
    correlation: float = 0.0

    @property
    def description(self) -> str:
        return f"{self.name.upper()}, Doppler {self.doppler:g} Hz"

    def paths(self, rng: np.random.Generator, users: int, seconds: Reals) -> Paths:
        """Entries of H have the variance 1/B."""
        drawn = tdl_paths(self.name, rng, users, self.antennas, seconds, self.doppler)
        correlate_antennas(drawn.gain, self.correlation)
        return Paths(drawn.gain / np.sqrt(self.antennas), drawn.delay)


def tdl_paths(
    name: str, rng: np.random.Generator, users: int, antennas: int, seconds: Reals, doppler: float
) -> Paths:
    """With power 1 at each antenna. Antennas and taps fade independently, with Jakes's spectrum."""
    nanoseconds, decibels = map(np.array, TDL_TAPS[name])
    power = 10 ** (decibels / 10)
    shifts = doppler * np.cos(np.pi * (np.arange(_ARRIVAL_ANGLES) + 0.5) / _ARRIVAL_ANGLES)
    correlation = np.cos(2 * np.pi * (seconds[:, None] - seconds)[..., None] * shifts).mean(axis=-1)
    values, vectors = np.linalg.eigh(correlation)
    white = complex_normal(rng, users, antennas, len(seconds), len(power))
    gain = (vectors * np.sqrt(values.clip(0))) @ white * np.sqrt(power / power.sum())
    return Paths(gain, np.tile(1e-9 * nanoseconds, (users, 1)))
