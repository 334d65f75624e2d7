"""Square QAM with unit energy and the bit mapping of 3GPP TS 38.211, section 5.1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Bools, Complexes, Ints, Reals

BITS_PER_SYMBOL = {"qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}


@dataclass(frozen=True)
class Constellation:
    """Even bits choose the real level, and odd bits the imaginary one."""

    bits: int

    @property
    def code(self) -> int:
        """How the ports name it: 0 for QPSK, up to 3 for 256-QAM."""
        return self.bits // 2 - 1

    @property
    def unit(self) -> float:
        """The levels are its odd multiples."""
        return float(1 / np.sqrt(2 * (2**self.bits - 1) / 3))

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
        """Bits (..., bits) to QAM symbols (...)."""
        return self._amplitude(bits[..., 0::2]) + 1j * self._amplitude(bits[..., 1::2])

    def decide(self, z: Complexes) -> Ints:
        """The bits (..., bits) of the QAM symbol nearest to each z."""
        by_position = self.level_bits[np.argsort(self.levels)]
        return by_position[self._positions(z)].swapaxes(-1, -2).reshape(*z.shape, self.bits)

    def is_wrong(self, z: Complexes, sent: Complexes) -> Bools:
        """Whether the QAM symbol nearest to z is not the one that was sent."""
        differs = self._positions(z) != self._positions(sent)
        return differs[..., 0] | differs[..., 1]

    def _positions(self, z: Complexes) -> NDArray[np.int8]:
        """Each dimension's nearest level, counted from the lowest, (..., 2). A tie goes up."""
        parts, levels = np.ascontiguousarray(z)[..., None].view(float), np.sort(self.levels)
        positions = np.zeros(parts.shape, np.int8)
        for threshold in (levels[1:] + levels[:-1]) / 2:
            positions += parts >= threshold
        return positions

    def _amplitude(self, bits: Ints) -> Reals:
        signs = 1.0 - 2.0 * bits
        amplitude: Reals = signs[..., -1]
        for depth in range(1, bits.shape[-1]):
            amplitude = signs[..., -1 - depth] * (2**depth - amplitude)
        return amplitude / float(np.sqrt(2 * (2**self.bits - 1) / 3))


CONSTELLATIONS = tuple(Constellation(bits) for bits in BITS_PER_SYMBOL.values())  # by code


def by_modulation(codes: Ints, compute: Callable[[Constellation], NDArray[Any]]) -> NDArray[Any]:
    """What `compute` gives for each element's own constellation. `codes` broadcasts with it."""
    first, *others = np.unique(codes).tolist() or [0]
    result = compute(CONSTELLATIONS[first])
    for code in others:
        result = np.where(codes == code, compute(CONSTELLATIONS[code]), result)
    return result


def modulate(codes: Ints, bits: Ints) -> Complexes:
    """Bits (..., most bits) to QAM symbols (...). A smaller constellation takes the first bits."""
    return by_modulation(codes, lambda own: own.modulate(bits[..., : own.bits]))
