"""A table of constants, as the bits that the hardware stores."""

from dataclasses import dataclass

import numpy as np

from lamafd._bittrue.fixed import Fixed


@dataclass(frozen=True)
class Table:
    width: int
    entries: list[int]

    @classmethod
    def of(cls, *columns: Fixed) -> "Table":
        """The first column takes an entry's lowest bits."""
        width, entries = 0, np.zeros_like(columns[0].raw)
        for column in columns:
            entries |= (column.raw % (1 << column.format.width)) << width
            width += column.format.width
        return cls(width, entries.tolist())
