"""Fixed-point formats, and the exact format of a sum or a product."""

import re
from dataclasses import dataclass
from typing import Self

from lamafd._errors import LamafdError


@dataclass(frozen=True)
class Format:
    """A `width`-bit integer times 2^-fraction. Written "s12/8" or "u9/8", as in fxpmath."""

    signed: bool
    width: int
    fraction: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"(?:fxp-)?([su])(\d{1,4})/(-?\d{1,4})", text.strip().lower())
        if not match:
            raise LamafdError(
                f'{text!r} is not a format. Write sign, word length and fraction bits as "s12/8" '
                'or "u9/8", or give a word length alone.'
            )
        return cls(match[1] == "s", int(match[2]), int(match[3]))

    @classmethod
    def spanning(cls, signed: bool, integer: int, fraction: int) -> Self:
        return cls(signed, signed + integer + fraction, fraction)

    def __str__(self) -> str:
        return f"{'s' if self.signed else 'u'}{self.width}/{self.fraction}"

    @property
    def integer(self) -> int:
        """Bits above the binary point, without the sign."""
        return self.width - self.signed - self.fraction

    @property
    def lsb(self) -> float:
        return 2.0**-self.fraction

    @property
    def min_raw(self) -> int:
        return -(1 << (self.width - 1)) if self.signed else 0

    @property
    def max_raw(self) -> int:
        return (1 << (self.width - self.signed)) - 1

    def __mul__(self, other: "Format") -> "Format":
        return Format(
            self.signed or other.signed, self.width + other.width, self.fraction + other.fraction
        )

    def __add__(self, other: "Format") -> "Format":
        return Format.spanning(
            self.signed or other.signed,
            max(self.integer, other.integer) + 1,
            max(self.fraction, other.fraction),
        )

    def __sub__(self, other: "Format") -> "Format":
        total = self + other
        return Format.spanning(True, total.integer, total.fraction)

    def summed(self, terms: int) -> "Format":
        """The format of a sum of `terms` values."""
        return Format(self.signed, self.width + (terms - 1).bit_length(), self.fraction)
