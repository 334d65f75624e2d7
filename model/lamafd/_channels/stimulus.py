"""Random symbols, sent through a channel with noise."""

from dataclasses import dataclass, replace

import numpy as np

from lamafd._arrays import Bools, Complexes, Ints, Reals
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import complex_normal
from lamafd._spec.constellation import modulate
from lamafd._spec.design import Design, core_of
from lamafd._spec.schedule import active_numbers, modulation_codes
from lamafd._spec.uplink import Uplink, live_users


@dataclass(frozen=True)
class Stimulus:
    """K channels with N vectors each, shaped for `equalize`."""

    h: Complexes  # (K, 1, B, U), as the equalizer is told it
    y: Complexes  # (K, N, B)
    n0: Reals  # (K, 1)
    bits: Ints  # (K, N, U, bits)
    symbols: Complexes  # (K, N, U)
    modulation: Ints  # (K, 1, U), as codes

    @property
    def live(self) -> Bools:
        """(K, N, U). An idle layer's bits and symbols were never sent, so no score counts them."""
        return np.broadcast_to(live_users(self.h), self.symbols.shape)

    def at_level(self, level_db: float) -> "Stimulus":
        """As a receiver whose gain is that far off would give it."""
        gain = 10 ** (level_db / 20)
        return (
            replace(self, h=gain * self.h, y=gain * self.y, n0=gain**2 * self.n0)
            if level_db
            else self
        )

    def uplink(self, design: Design, active: tuple[int, ...] | None = None) -> Uplink:
        return Uplink(self.h, self.y, self.n0, self.modulation, active_numbers(design, active))


def transmit(
    design: Design,
    channels: ChannelModel,
    rng: np.random.Generator,
    numbers: range,
    n0: Reals,
    vectors: int,
    modulation: Ints | None = None,
) -> Stimulus:
    """y = H s + n, for `vectors` vectors on each of the channels with these numbers.

    `modulation` holds the users' codes, (U,). Without it, they all have the design's.
    """
    count = len(numbers)
    h = channels.draw(rng, numbers.start, count)
    bits = rng.integers(0, 2, (count, vectors, design.users, core_of(design).constellation.bits))
    codes = modulation_codes(design, None) if modulation is None else modulation
    bits *= np.arange(bits.shape[-1]) // 2 <= codes[:, None]
    symbols = modulate(codes, bits)
    y = symbols @ h.swapaxes(-1, -2) + complex_normal(
        rng, count, vectors, design.antennas
    ) * np.sqrt(n0)
    # The estimate is drawn last, so that its error changes no other draw.
    told = channels.estimate(rng, h)[:, None]
    told_n0 = (n0 + channels.added_n0(h))[:, None]
    return Stimulus(told, y, told_n0, bits, symbols, np.tile(codes, (count, 1, 1)))
