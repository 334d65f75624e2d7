"""Division by a pivot, which needs a far better reciprocal than a variance does."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Fixed, Value
from lamafd._bittrue.inverse_tables import pivot_tables
from lamafd._spec.signals import step_fraction_bits


@dataclass(frozen=True)
class Divisor:
    """1/pivot = mantissa × 2^exponent."""

    mantissa: Fixed
    exponent: Ints

    def __getitem__(self, index: Any) -> "Divisor":
        return Divisor(self.mantissa[index], self.exponent[index])


def divisor(path: Datapath, pivot: Fixed) -> Divisor:
    """The reciprocal of a positive pivot, from a table and linear interpolation."""
    index_bits, step_bits = (
        path.core.formats["pivot_index"].width,
        step_fraction_bits(path.core.formats),
    )
    leading_one = np.frexp(pivot.raw)[1].astype(np.int64) - 1
    # The bits after the leading one address the table. The next ones interpolate.
    bits = pivot.raw << (index_bits + step_bits) >> leading_one
    index, along = (bits >> step_bits) & ((1 << index_bits) - 1), bits & ((1 << step_bits) - 1)
    starts, drops = pivot_tables(path.design)
    drop = (drops.raw[index] * along + (1 << (step_bits - 1))) >> step_bits
    mantissa = Fixed(starts.raw[index] - drop, starts.format)
    return Divisor(mantissa, pivot.format.fraction - leading_one)


def divide(path: Datapath, name: str, value: Value, by: Divisor) -> Value:
    return path.narrow(name, value * by.mantissa, by.exponent)
