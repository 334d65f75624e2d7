"""Where channel matrices come from."""

from dataclasses import dataclass, field

import numpy as np

from lamafd._arrays import Complexes


def complex_normal(rng: np.random.Generator, *shape: int) -> Complexes:
    """CN(0, 1) entries."""
    return (rng.standard_normal((*shape, 2)) * np.sqrt(0.5)).view(np.complex128)[..., 0]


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

    matrices: Complexes = field(repr=False)
    users: int
    power_control: bool
    description: str

    def draw(self, rng: np.random.Generator, first: int, count: int) -> Complexes:
        stored, _, positions = self.matrices.shape
        channels = []
        for number in range(first, first + count):
            h = self.matrices[number % stored]
            if positions > self.users:
                h = h[:, rng.choice(positions, self.users, replace=False)]
            channels.append(self._scaled(h))
        return np.stack(channels)

    def _scaled(self, h: Complexes) -> Complexes:
        energy = (np.abs(h) ** 2).sum(axis=0)
        norm = np.sqrt(energy if self.power_control else energy.mean())
        scaled: Complexes = h / np.where(norm > 0, norm, 1)  # a silent user stays silent
        return scaled
