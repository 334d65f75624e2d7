"""Tables, as the bits that the hardware stores, and the other constants that a block can need."""

from dataclasses import dataclass, field

import numpy as np

from lamafd._bittrue.fixed import Fixed
from lamafd._spec.formats import Format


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


@dataclass
class BlockConstants:
    sizes: dict[str, int] = field(default_factory=dict)
    switches: dict[str, bool] = field(default_factory=dict)
    formats: dict[str, Format] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    values: dict[str, Fixed] = field(default_factory=dict)  # none is negative
