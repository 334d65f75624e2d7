"""Random symbols, sent through a channel with noise."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import complex_normal
from lamafd._spec.design import Design


@dataclass(frozen=True)
class Stimulus:
    """K channels with N vectors each, shaped for `equalize`."""

    h: Complexes  # (K, 1, B, U), as the equalizer is told it
    y: Complexes  # (K, N, B)
    n0: Reals  # (K, 1)
    bits: Ints  # (K, N, U, bits)
    symbols: Complexes  # (K, N, U)


def transmit(
    design: Design,
    channels: ChannelModel,
    rng: np.random.Generator,
    numbers: range,
    n0: Reals,
    vectors: int,
) -> Stimulus:
    """y = H s + n, for `vectors` vectors on each of the channels with these numbers."""
    count = len(numbers)
    h = channels.draw(rng, numbers.start, count)
    bits = rng.integers(0, 2, (count, vectors, design.users, design._constellation.bits))
    symbols = design._constellation.modulate(bits)
    y = symbols @ h.swapaxes(-1, -2) + complex_normal(
        rng, count, vectors, design.antennas
    ) * np.sqrt(n0)
    # The estimate is drawn last, so that its error changes no other draw.
    return Stimulus(channels.estimate(rng, h)[:, None], y, np.full((count, 1), n0), bits, symbols)
