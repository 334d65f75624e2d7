"""A variable of any axis order, as a stack of matrices (antennas, columns)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Complexes, Ints
from lamafd._channels.file_array import MOST_VALUES, joined
from lamafd._channels.variables import Variable
from lamafd._errors import LamafdError

_SMALL = 2**22  # values that are read and checked at once; larger stacks are read as they are used
_SURVEYED = 2**14  # values at a time


@dataclass(frozen=True)
class Stack:
    """`order` has a letter for each axis: b antennas, u columns, c real and imaginary part, and
    n for any others. Where a letter is repeated, the last of its axes changes fastest."""

    variable: Variable
    order: str

    def sizes(self, letter: str) -> tuple[int, ...]:
        pairs = zip(self.order, self.variable.shape, strict=True)
        return tuple(size for axis, size in pairs if axis == letter)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(math.prod(self.sizes(letter)) for letter in "nbu")

    def __getitem__(self, number: int) -> Complexes:
        places = iter(np.unravel_index(number, self.sizes("n")))
        return self._read([int(next(places)) if axis == "n" else None for axis in self.order])[0]

    def loaded(self) -> "Complexes | Stack":
        """In memory, if it is small or a single matrix."""
        count, antennas, columns = self.shape
        if antennas * columns > MOST_VALUES:
            raise LamafdError(
                f"{self.path}: one matrix of {self.variable} has more than {MOST_VALUES:,} "
                "values. Split it along a further axis, or keep fewer columns."
            )
        if count > 1 and count * antennas * columns > _SMALL:
            return self
        return self.whole()

    def whole(self) -> Complexes:
        return self._read([None] * len(self.order))

    def blocks(self) -> Iterator[tuple[Ints, Complexes]]:
        """All the matrices with their numbers, as many at a time as suit the cache."""
        sizes, (_, antennas, columns) = self.sizes("n"), self.shape
        steps, room = [1] * len(sizes), _SURVEYED // (antennas * columns)
        for axis in np.argsort(sizes):
            steps[axis] = min(max(room, 1), sizes[axis])
            room //= steps[axis]
        for starts in product(*map(range, [0] * len(sizes), sizes, steps)):
            block = [slice(at, at + step) for at, step in zip(starts, steps, strict=True)]
            numbers = np.zeros(1, np.int64)
            for part, size in zip(block, sizes, strict=True):
                numbers = np.add.outer(numbers * size, range(size)[part]).ravel()
            places = iter(block)
            index = tuple(next(places) if axis == "n" else slice(None) for axis in self.order)
            yield numbers, self._as_matrices(self.variable[index])

    def survey(self) -> tuple[Ints, bool]:
        """Each matrix's count of columns that are not zero, and whether all values are finite."""
        count, _, columns = self.shape
        heard, finite = np.zeros(count, np.min_scalar_type(columns)), True
        for numbers, matrices in self.blocks():
            finite &= bool(np.isfinite(matrices).all())
            heard[numbers] = matrices.any(axis=1).sum(axis=1)
        return heard, finite

    def _as_matrices(self, values: NDArray[Any]) -> Complexes:
        ranks = ["nbuc".index(axis) for axis in self.order]
        values = values.transpose(np.argsort(ranks, stable=True))
        if "c" in self.order:
            values = joined(values[..., 0], values[..., 1])
        return np.ascontiguousarray(values, dtype=complex).reshape(-1, *self.shape[1:])

    def _read(self, places: list[int | None]) -> Complexes:
        index = tuple(slice(None) if at is None else slice(at, at + 1) for at in places)
        values = self.variable[index]
        if not np.isfinite(values).all():
            found = np.argwhere(~np.isfinite(values))[0] + [at or 0 for at in places]
            raise LamafdError(
                f"{self.path}: {self.variable.name}{found.tolist()} is not finite (counting "
                "from 0). Remove or replace that value."
            )
        return self._as_matrices(values)

    @property
    def path(self) -> Path:
        return self.variable.parts[0].path
