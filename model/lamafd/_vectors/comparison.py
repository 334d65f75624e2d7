"""Compares output beats with the expected ones. There is no tolerance."""

from dataclasses import dataclass, replace

import numpy as np

from lamafd._arrays import Ints
from lamafd._spec.design import core_of
from lamafd._spec.frames import BitField, z_frame, z_places
from lamafd._vectors.golden import Golden
from lamafd._vectors.hexfile import UNKNOWN


@dataclass(frozen=True)
class Mismatch:
    vector: int
    user: int
    field: str
    expected: str
    actual: str

    def __str__(self) -> str:
        return (
            f"vector {self.vector}, user {self.user}, {self.field}: "
            f"expected {self.expected}, got {self.actual}"
        )


@dataclass(frozen=True)
class Comparison:
    """Whether one implementation gave the expected beats."""

    name: str
    fields: int  # that were expected
    mismatches: int  # fields that differ, are missing or are left over
    first: Mismatch | None = None
    faults: tuple[str, ...] = ()  # anything else that went wrong
    notes: tuple[str, ...] = ()  # how a dump was read, and what it covered

    @property
    def passed(self) -> bool:
        return self.fields > 0 and not self.mismatches and not self.faults

    @property
    def ran(self) -> bool:
        """False for an implementation that could not be built, and so has no outputs to count."""
        return self.fields > 0 or not self.faults or self.mismatches > 0

    def with_faults(self, *faults: str) -> "Comparison":
        return replace(self, faults=(*faults, *self.faults))

    @property
    def findings(self) -> list[str]:
        return [*([f"First mismatch: {self.first}"] if self.first else []), *self.faults]


def compare(
    name: str, golden: Golden, actual: Ints, covered: list[int] | None = None, first_beat: int = 0
) -> Comparison:
    """`covered` lists the columns that `actual` has values for, if not all."""
    design, expected = golden.design, golden.expected
    fields = z_frame(design).fields
    common = min(len(expected), len(actual))
    counts = np.isin(range(len(fields)), range(len(fields)) if covered is None else covered)
    wrong = (expected[:common] != actual[:common]) | (actual[:common] == UNKNOWN)
    differing = np.argwhere(wrong & counts)
    first = None
    if differing.size:
        beat, column = (int(index) for index in differing[0])
        field, (user_lane, own_name), core = (
            fields[column],
            z_places(design)[column],
            core_of(design),
        )
        vector, place = divmod(first_beat + beat, core.user_beats)
        first = Mismatch(
            golden.first_vector + vector,
            place * core.parallelism.users_per_beat + user_lane,
            own_name,
            _shown(field, int(expected[beat, column])),
            _shown(field, int(actual[beat, column])),
        )
    faults = []
    if len(expected) != len(actual):
        faults.append(f"It gave {len(actual)} output beats, and {len(expected)} are expected.")
    width = int(counts.sum())
    mismatches = len(differing) + abs(len(expected) - len(actual)) * width
    return Comparison(name, len(expected) * width, mismatches, first, tuple(faults))


def _shown(field: BitField, bits: int) -> str:
    fmt = field.format
    if bits == UNKNOWN:
        return "unknown bits (X or Z)"
    if bits >> fmt.width:
        return f"0x{bits:x} (wider than {fmt})"
    raw = bits - (1 << fmt.width) if bits > fmt.max_raw else bits
    return f"0x{bits:0{(fmt.width + 3) // 4}x} ({raw * fmt.lsb:.6g})"
