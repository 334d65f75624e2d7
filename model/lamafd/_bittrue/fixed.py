"""Arrays of fixed-point numbers. Sums and products are exact, and know their own format."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lamafd._arrays import Bools, Complexes, Ints, Reals
from lamafd._spec.formats import Format
from lamafd._spec.signals import MAX_EXACT_WIDTH

_FLOAT_EXACT_WIDTH = 53


@dataclass(frozen=True)
class Fixed:
    """Real values: `raw` integers times the format's LSB."""

    raw: Ints
    format: Format

    def __post_init__(self) -> None:
        if self.format.width > MAX_EXACT_WIDTH:
            raise OverflowError(f"{self.format} does not fit a 64-bit integer")

    @property
    def value(self) -> Reals:
        return np.asarray(self.raw * self.format.lsb, dtype=np.float64)

    def __getitem__(self, index: Any) -> "Fixed":
        return Fixed(self.raw[index], self.format)

    def rearranged(self, rearrange: Callable[[Ints], Ints]) -> "Fixed":
        """The same format, with entries moved, masked or clamped."""
        return Fixed(rearrange(self.raw), self.format)

    @property
    def is_largest(self) -> Bools:
        return np.asarray(self.raw == self.format.max_raw)

    def at_least(self, floor: "Fixed") -> "Fixed":
        """`floor` has the same format."""
        return Fixed(np.maximum(self.raw, floor.raw), self.format)

    def at_least_one_lsb(self, among: Bools | bool = True) -> "Fixed":
        return Fixed(np.maximum(self.raw, among), self.format)

    def positive_part(self) -> "Fixed":
        fmt = Format.spanning(False, self.format.integer, self.format.fraction)
        return Fixed(np.maximum(self.raw, 0), fmt)

    def __mul__(self, other: "Fixed") -> "Fixed":
        return Fixed(self.raw * other.raw, self.format * other.format)

    def __add__(self, other: "Fixed") -> "Fixed":
        fmt = self.format + other.format
        return Fixed(self._aligned(fmt) + other._aligned(fmt), fmt)

    def __sub__(self, other: "Fixed") -> "Fixed":
        fmt = self.format - other.format
        return Fixed(self._aligned(fmt) - other._aligned(fmt), fmt)

    def __neg__(self) -> "Fixed":
        return Fixed(-self.raw, Format(True, self.format.width + 1, self.format.fraction))

    def __abs__(self) -> "Fixed":
        return Fixed(np.abs(self.raw), Format(False, self.format.width, self.format.fraction))

    def __matmul__(self, other: "Fixed") -> "Fixed":
        fmt = (self.format * other.format).summed(self.raw.shape[-1])
        if fmt.width <= _FLOAT_EXACT_WIDTH:  # BLAS is exact here, and far faster
            return Fixed((self.raw.astype(float) @ other.raw.astype(float)).astype(np.int64), fmt)
        return Fixed(self.raw @ other.raw, fmt)

    def sum(self, axis: int) -> "Fixed":
        return Fixed(self.raw.sum(axis=axis), self.format.summed(self.raw.shape[axis]))

    def _aligned(self, fmt: Format) -> Ints:
        return self.raw << (fmt.fraction - self.format.fraction)


ONE = Fixed(np.array(1), Format(False, 1, 0))


@dataclass(frozen=True)
class Complex:
    """Complex values, with both parts in one format."""

    re: Fixed
    im: Fixed

    @property
    def format(self) -> Format:
        return self.re.format

    @property
    def value(self) -> Complexes:
        return self.re.value + 1j * self.im.value

    def __getitem__(self, index: Any) -> "Complex":
        return Complex(self.re[index], self.im[index])

    def rearranged(self, rearrange: Callable[[Ints], Ints]) -> "Complex":
        return Complex(self.re.rearranged(rearrange), self.im.rearranged(rearrange))

    def __mul__(self, real: Fixed) -> "Complex":
        return Complex(self.re * real, self.im * real)

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.re + other.re, self.im + other.im)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.re - other.re, self.im - other.im)

    def __matmul__(self, other: "Complex") -> "Complex":
        return Complex(
            self.re @ other.re - self.im @ other.im, self.re @ other.im + self.im @ other.re
        )

    def times(self, other: "Complex") -> "Complex":
        """Element by element."""
        return Complex(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )

    def conjugate(self) -> "Complex":
        """In the same format, so the most negative imaginary part becomes the largest."""
        largest = self.format.max_raw
        return Complex(self.re, self.im.rearranged(lambda raw: np.minimum(-raw, largest)))

    def hermitian_times(self, other: "Complex") -> "Complex":
        """selfᴴ @ other."""
        left = self.rearranged(lambda raw: raw.swapaxes(-1, -2))
        return Complex(
            left.re @ other.re + left.im @ other.im, left.re @ other.im - left.im @ other.re
        )

    def squared_magnitude(self) -> Fixed:
        return self.re * self.re + self.im * self.im

    def sum(self, axis: int) -> "Complex":
        return Complex(self.re.sum(axis), self.im.sum(axis))


Value = TypeVar("Value", Fixed, Complex)


def where(condition: Bools, value: Value, otherwise: Value | None = None) -> Value:
    """`otherwise` has the same format, or is 0."""
    if isinstance(value, Complex):
        re, im = (otherwise.re, otherwise.im) if otherwise else (None, None)
        return Complex(where(condition, value.re, re), where(condition, value.im, im))
    return Fixed(np.where(condition, value.raw, otherwise.raw if otherwise else 0), value.format)


def narrow(exact: Fixed, fmt: Format, exponent: Ints | int = 0) -> tuple[Fixed, Bools]:
    """Rounds exact × 2^exponent to the nearest value of `fmt`, ties toward +∞, and saturates.

    Also returns where it saturated.
    """
    dropped = np.asarray(exact.format.fraction - fmt.fraction - exponent)

    def shortened() -> Ints:
        return ((exact.raw >> np.clip(dropped - 1, 0, 63)) + 1) >> 1

    def lengthened() -> Ints:  # clips first, so that the shift cannot overflow
        shift = np.clip(-dropped, 0, fmt.width)
        limit = 1 << (fmt.width - shift)
        return np.clip(exact.raw, -limit, limit) << shift

    if (dropped > 0).all():
        return _saturated(shortened(), fmt)
    return _saturated(np.where(dropped > 0, shortened(), lengthened()), fmt)


def quantise(values: ArrayLike, fmt: Format) -> tuple[Fixed, Bools]:
    """`narrow` for floats."""
    limit = 2.0 ** (fmt.integer + 1)
    scaled = np.clip(np.asarray(values, dtype=float), -limit, limit) / fmt.lsb
    floor = np.floor(scaled)
    return _saturated((floor + (scaled - floor >= 0.5)).astype(np.int64), fmt)


def _saturated(raw: Ints, fmt: Format) -> tuple[Fixed, Bools]:
    clipped = np.asarray(np.clip(raw, fmt.min_raw, fmt.max_raw))
    return Fixed(clipped, fmt), clipped != raw
