"""The operations of the processor that measures a layer.

Its program is written once, against `Scalars`. Run on numbers, it is the model. Run on the
assembler's registers, it gives the table of instructions of the RTL and the kernel.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Protocol, Self, TypeVar

from lamafd._receiver.arithmetic import BitTrue, Floating, phasors
from lamafd._spec.formats import Format
from lamafd._spec.receiver.measuring import SCALAR, STATISTIC

COUNT = SCALAR.lsb  # a register's value for the whole number 1
QUOTIENT_BITS = 14
CORDIC_STEPS = 13
CORDIC_GAIN = math.prod(math.hypot(1, 0.5**step) for step in range(CORDIC_STEPS))


class Scalar(Protocol):
    """Sums and differences are exact. The program must keep them within the range of SCALAR."""

    def __add__(self, other: Self | float, /) -> Self: ...
    def __sub__(self, other: Self | float, /) -> Self: ...


T = TypeVar("T", bound=Scalar)


@dataclass(frozen=True)
class Lookup:
    """A table of constants."""

    entries: int
    entry: Callable[[int], float]


class Scalars(Protocol[T]):
    def constant(self, value: float) -> T: ...

    def times(self, a: T, b: T | float) -> T: ...

    def least(self, a: T, b: T | float) -> T: ...

    def most(self, a: T, b: T | float) -> T: ...

    def if_negative(self, condition: T, value: T | float) -> T:
        """Otherwise 0."""

    def turned_back(self, a: T, b: T) -> T:
        """The difference of two angles in turns, from −1/2 up to 1/2."""

    def quotient(self, part: T, whole: T) -> T:
        """For 0 ≤ part < whole."""

    def polar(self, re: T, im: T) -> tuple[T, T]:
        """The magnitude times CORDIC_GAIN, and the angle in turns. That of 0 is arbitrary."""

    def phasor(self, turns: T) -> tuple[T, T]:
        """The cosine and the sine."""

    def lookup(self, table: Lookup, count: T) -> T: ...


class FloatingScalars:
    def statistic(self, value: float) -> float:
        """As it reaches the processor."""
        return value

    def constant(self, value: float) -> float:
        return value

    def times(self, a: float, b: float) -> float:
        return a * b

    def least(self, a: float, b: float) -> float:
        return min(a, b)

    def most(self, a: float, b: float) -> float:
        return max(a, b)

    def if_negative(self, condition: float, value: float) -> float:
        return value if condition < 0 else 0.0

    def turned_back(self, a: float, b: float) -> float:
        return (a - b + 0.5) % 1 - 0.5

    def quotient(self, part: float, whole: float) -> float:
        return part / whole

    def polar(self, re: float, im: float) -> tuple[float, float]:
        return CORDIC_GAIN * math.hypot(re, im), math.atan2(im, re) / math.tau

    def phasor(self, turns: float) -> tuple[float, float]:
        return math.cos(math.tau * turns), math.sin(math.tau * turns)

    def lookup(self, table: Lookup, count: float) -> float:
        return self.constant(table.entry(round(count / COUNT)))


class BitTrueScalars(FloatingScalars):
    """Constants are rounded to the nearest, and all else is truncated."""

    def __init__(self, arithmetic: BitTrue) -> None:
        self._rounding, formats = arithmetic, arithmetic.formats
        self._angle_bits, self._angles_found = angle_bits(formats["angle"]), 0
        self._phasors = phasors(formats["phase_index"].width, formats["phasor"])

    def statistic(self, value: float) -> float:
        return min(max(raw(value), STATISTIC.min_raw), STATISTIC.max_raw) * COUNT

    def constant(self, value: float) -> float:
        return raw(value) * COUNT

    def times(self, a: float, b: float) -> float:
        return math.floor(a * raw(b)) * COUNT

    def quotient(self, part: float, whole: float) -> float:
        return (raw(part) << QUOTIENT_BITS) // raw(whole) / (1 << QUOTIENT_BITS)

    def polar(self, re: float, im: float) -> tuple[float, float]:
        x, y, turns = raw(re), raw(im), 0
        if x < 0:
            x, y, turns = ~x, ~y, 1 << (self._angle_bits - 1)
        for shift, step in enumerate(cordic_angles(self._angle_bits)):
            if y < 0:
                x, y, turns = x - (y >> shift), y + (x >> shift), turns - step
            else:
                x, y, turns = x + (y >> shift), y - (x >> shift), turns + step
        angle = self.turned_back(turns / (1 << self._angle_bits), 0)
        self._rounding.traced("angle", angle, f"polar{self._angles_found}")
        self._angles_found += 1
        return x * COUNT, angle

    def phasor(self, turns: float) -> tuple[float, float]:
        entries = len(self._phasors)
        entry = complex(self._phasors[math.floor(turns * entries + 0.5) % entries])
        return math.floor(entry.real / COUNT) * COUNT, math.floor(entry.imag / COUNT) * COUNT


def raw(value: float) -> int:
    """In LSBs of a register, to the nearest."""
    return math.floor(value / COUNT + 0.5)


def angle_bits(angle: Format) -> int:
    """The CORDIC's angles wrap at a whole turn, and so have fraction bits only."""
    return min(angle.fraction, SCALAR.fraction)


@cache
def cordic_angles(bits: int) -> list[int]:
    return [round(math.atan(0.5**step) / math.tau * 2**bits) for step in range(CORDIC_STEPS)]


def scalars_of(arithmetic: Floating) -> FloatingScalars:
    return BitTrueScalars(arithmetic) if isinstance(arithmetic, BitTrue) else FloatingScalars()
