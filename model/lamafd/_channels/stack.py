"""A variable of any axis order, as a stack of matrices (antennas, columns)."""

import math
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes
from lamafd._channels.containers import MOST_VALUES, joined
from lamafd._channels.variables import Variable
from lamafd._errors import LamafdError

_SMALL = 2**22  # values that are read and checked at once; larger stacks are read as they are used


@dataclass(frozen=True)
class Stack:
    """`order` has a letter for each axis: b antennas, u columns, c real and imaginary part, and
    n for any others, of which the last changes fastest."""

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
                f"{self._where}: one matrix of {self.variable} has more than {MOST_VALUES:,} "
                "values. Split it along a further axis, or keep fewer columns."
            )
        if count > 1 and count * antennas * columns > _SMALL:
            return self
        values = self._read([None] * len(self.order))
        if not values.any():
            raise LamafdError(
                f"{self._where}: {self.variable.name} is all zeros. Check how the file was saved."
            )
        return values

    def _read(self, places: list[int | None]) -> Complexes:
        index = tuple(slice(None) if at is None else slice(at, at + 1) for at in places)
        values = self.variable[index]
        if not np.isfinite(values).all():
            found = np.argwhere(~np.isfinite(values))[0] + [at or 0 for at in places]
            raise LamafdError(
                f"{self._where}: {self.variable.name}{found.tolist()} is not finite (counting "
                "from 0). Remove or replace that value."
            )
        values = values.transpose(
            np.argsort(["nbuc".index(axis) for axis in self.order], stable=True)
        )
        if "c" in self.order:
            values = joined(values[..., 0], values[..., 1])
        return np.ascontiguousarray(values, dtype=complex).reshape(-1, *self.shape[1:])

    @property
    def _where(self) -> str:
        return str(self.variable.parts[0].path)
