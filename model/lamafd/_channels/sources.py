"""Where channel matrices come from."""

from dataclasses import dataclass, field

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._channels.stack import Stack
from lamafd._spec.uplink import live_mean


def complex_normal(rng: np.random.Generator, *shape: int) -> Complexes:
    """CN(0, 1) entries."""
    return (rng.standard_normal((*shape, 2)) * np.sqrt(0.5)).view(np.complex128)[..., 0]


def correlate_antennas(h: Complexes, correlation: float) -> None:
    """In place, along the second axis. The recursion gives Gaussian rows the covariance R."""
    for antenna in range(1, h.shape[1]) if correlation else ():
        h[:, antenna] *= np.sqrt(1 - correlation**2)
        h[:, antenna] += correlation * h[:, antenna - 1]


@dataclass(frozen=True)
class IidChannels:
    """Rayleigh fading: entries are CN(0, 1/B)."""

    antennas: int
    users: int

    def draw(self, rng: np.random.Generator, first: int, count: int) -> Complexes:
        return complex_normal(rng, count, self.antennas, self.users) / float(np.sqrt(self.antennas))


@dataclass(frozen=True, eq=False)
class StoredChannels:
    """Matrices (N, B, K) that are used in turn. Where K > U, each channel draws U columns."""

    matrices: Complexes | Stack = field(repr=False)
    users: int
    power_control: bool
    description: str
    # The numbers of the matrices to use, if some columns are zero. Those are then never drawn.
    usable: Ints | None = field(default=None, repr=False)

    def draw(self, rng: np.random.Generator, first: int, count: int) -> Complexes:
        stored, _, positions = self.matrices.shape
        channels, usable = [], range(stored) if self.usable is None else self.usable
        for number in range(first, first + count):
            h = self.matrices[int(usable[number % len(usable)])]
            if positions > self.users:
                pool = positions if self.usable is None else np.flatnonzero(h.any(axis=0))
                h = h[:, rng.choice(pool, self.users, replace=False)]
            channels.append(divided(h, column_norms(h, self.power_control)))
        return np.stack(channels)

    @property
    def fingerprint(self) -> bytes:
        """Changes with the matrices. A large file's size and date stand in for its values."""
        if not isinstance(self.matrices, Stack):
            return self.matrices.tobytes()
        status = self.matrices.path.stat()
        return repr((status.st_size, status.st_mtime_ns)).encode()


def column_norms(h: Complexes, each: bool) -> Reals:
    """Of each column, or the live ones' root mean square. 1 for 0: silence stays silence."""
    axis = 0 if each else None
    peak = np.maximum(np.abs(h.real), np.abs(h.imag)).max(axis=axis)
    peak = np.where(peak > 0, peak, 1)  # so that squares neither overflow nor vanish
    energy = (np.abs(divided(h, peak)) ** 2).sum(axis=0)
    norm = peak * np.sqrt(energy if each else live_mean(energy))
    return np.where(norm > 0, norm, 1)


def divided(values: Complexes, divisor: Reals) -> Complexes:
    """Part by part, since complex division overflows for a tiny divisor."""
    return values.real / divisor + 1j * (values.imag / divisor)
