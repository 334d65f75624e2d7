"""Square QAM with unit energy and the bit mapping of 3GPP TS 38.211, section 5.1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals

BITS_PER_SYMBOL = {"qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}


@dataclass(frozen=True)
class Constellation:
    """Even bits choose the real level, and odd bits the imaginary one."""

    bits: int

    @cached_property
    def level_bits(self) -> Ints:
        """The bits of each level of one real dimension, (levels, bits / 2)."""
        count = self.bits // 2
        return (np.arange(1 << count)[:, None] >> np.arange(count)) & 1

    @cached_property
    def levels(self) -> Reals:
        """The amplitudes of one real dimension, in the order of `level_bits`."""
        return self._amplitude(self.level_bits)

    def modulate(self, bits: Ints) -> Complexes:
        """Bits (..., bits) to symbols (...)."""
        return self._amplitude(bits[..., 0::2]) + 1j * self._amplitude(bits[..., 1::2])

    def decide(self, z: Complexes) -> Ints:
        """The bits (..., bits) of the symbol nearest to each z."""
        parts = np.stack([z.real, z.imag], axis=-1)
        nearest = np.abs(parts[..., None] - self.levels).argmin(axis=-1)
        return self.level_bits[nearest].swapaxes(-1, -2).reshape(*z.shape, self.bits)

    def _amplitude(self, bits: Ints) -> Reals:
        signs = 1.0 - 2.0 * bits
        amplitude: Reals = signs[..., -1]
        for depth in range(1, bits.shape[-1]):
            amplitude = signs[..., -1 - depth] * (2**depth - amplitude)
        return amplitude / float(np.sqrt(2 * (2**self.bits - 1) / 3))
