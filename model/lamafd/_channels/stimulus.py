"""Random symbols, sent through a channel with noise."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._channels.sources import complex_normal
from lamafd._spec.design import Design


@dataclass(frozen=True)
class Stimulus:
    """K channels with N vectors each, shaped for `equalize`."""

    h: Complexes  # (K, 1, B, U)
    y: Complexes  # (K, N, B)
    n0: Reals  # (K, 1)
    bits: Ints  # (K, N, U, bits)
    symbols: Complexes  # (K, N, U)


def transmit(
    design: Design, rng: np.random.Generator, h: Complexes, n0: Reals, vectors: int
) -> Stimulus:
    """y = H s + n for `vectors` vectors on each channel of h (K, B, U). n0 is one value or (K,)."""
    channels = len(h)
    n0 = np.broadcast_to(n0, channels)[:, None]
    bits = rng.integers(0, 2, (channels, vectors, design.users, design._constellation.bits))
    symbols = design._constellation.modulate(bits)
    noise = complex_normal(rng, channels, vectors, design.antennas) * np.sqrt(n0)[..., None]
    return Stimulus(h[:, None], symbols @ h.swapaxes(-1, -2) + noise, n0, bits, symbols)
