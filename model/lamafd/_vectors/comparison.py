"""Compares output beats with the expected ones. There is no tolerance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lamafd._arrays import Ints
from lamafd._spec.design import core_of
from lamafd._spec.frames import BitField, port_frame, z_frame, z_places
from lamafd._vectors.golden import Golden
from lamafd._vectors.hexfile import UNKNOWN
from lamafd._vectors.manifest import MEASUREMENTS
from lamafd._vectors.slot_golden import SlotGolden

_ALL = slice(None)


@dataclass(frozen=True)
class Mismatch:
    vector: int
    user: int
    field: str
    expected: str
    actual: str

    @property
    def around(self) -> int:
        """What `verify` takes to repeat it."""
        return self.vector

    def __str__(self) -> str:
        return (
            f"vector {self.vector}, user {self.user}, {self.field}: "
            f"expected {self.expected}, got {self.actual}"
        )


@dataclass(frozen=True)
class SlotMismatch(Mismatch):
    """`user` is the layer. A measurement has no subcarrier and no symbol."""

    slot: int
    allocation: int
    subcarrier: int | None = None  # counted from the allocation's first
    symbol: int | None = None

    @property
    def around(self) -> int:
        return self.slot

    def __str__(self) -> str:
        element = f"subcarrier {self.subcarrier}, symbol {self.symbol}"
        return (
            f"slot {self.slot}, allocation {self.allocation}, "
            f"{MEASUREMENTS if self.symbol is None else element}, layer {self.user}, "
            f"{self.field}: expected {self.expected}, got {self.actual}"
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
    name: str,
    golden: Golden,
    actual: Ints,
    covered: list[int] | None = None,
    window: slice = _ALL,
    stream: str = "z",
) -> Comparison:
    """Holds `actual` against the `window` of a stream's expected beats.

    `covered` lists the columns that it has values for, if not all.
    """
    expected = golden.tables[golden.manifest.outputs[stream]][window]
    fields = port_frame(golden.design, stream).fields
    common = min(len(expected), len(actual))
    counts = np.isin(range(len(fields)), range(len(fields)) if covered is None else covered)
    wrong = (expected[:common] != actual[:common]) | (actual[:common] == UNKNOWN)
    wrong &= counts
    first = None
    if wrong.any():
        beat, column = divmod(int(wrong.argmax()), len(fields))
        values = [_shown(fields[column], int(table[beat, column])) for table in (expected, actual)]
        located = _in_z if stream == "z" else _in_measurements
        first = located(golden, (window.start or 0) + beat, column, *values)
    faults = []
    if len(expected) != len(actual):
        beats = "output beats" if stream == "z" else f"beats of {stream}"
        faults.append(f"It gave {len(actual)} {beats}, and {len(expected)} are expected.")
    width = int(counts.sum())
    mismatches = int(wrong.sum()) + abs(len(expected) - len(actual)) * width
    return Comparison(name, len(expected) * width, mismatches, first, tuple(faults))


def compare_streams(name: str, golden: Golden, actual: Mapping[str, Ints]) -> Comparison:
    """Of all output streams. One that is missing gave no beat."""
    return joined(
        name,
        [
            compare(name, golden, actual.get(stream, expected[:0]), stream=stream)
            for stream, expected in golden.outputs.items()
        ],
    )


def joined(name: str, parts: Sequence[Comparison]) -> Comparison:
    return Comparison(
        name,
        sum(part.fields for part in parts),
        sum(part.mismatches for part in parts),
        next((part.first for part in parts if part.first), None),
        tuple(fault for part in parts for fault in part.faults),
    )


def _in_z(golden: Golden, beat: int, column: int, expected: str, actual: str) -> Mismatch:
    core, (user_lane, name) = core_of(golden.design), z_places(golden.design)[column]
    vector, place = divmod(beat, core.user_beats)
    user = place * core.parallelism.users_per_beat + user_lane
    found = (golden.first_vector + vector, user, name, expected, actual)
    if not isinstance(golden, SlotGolden):
        return Mismatch(*found)
    columns = z_frame(golden.design).columns
    tag = golden.expected[beat, [columns[each] for each in ("allocation", "subcarrier", "symbol")]]
    ends = np.cumsum([slot.vectors for slot in golden.manifest.slots])
    slot = golden.first_slot + int(np.searchsorted(ends, vector, "right"))
    return SlotMismatch(*found, slot, *tag.tolist())


def _in_measurements(
    golden: Golden, beat: int, column: int, expected: str, actual: str
) -> Mismatch:
    """It counts for the first vector of its slot."""
    assert isinstance(golden, SlotGolden)
    places, vector = [], golden.first_vector
    for number, slot in enumerate(golden.manifest.slots, start=golden.first_slot):
        counts = [each.layers for each in slot.allocations] or [1]
        places += [(vector, number, n, u) for n, count in enumerate(counts) for u in range(count)]
        vector += slot.vectors
    vector, number, allocation, layer = places[min(beat, len(places) - 1)]
    name = port_frame(golden.design, MEASUREMENTS).fields[column].name
    return SlotMismatch(vector, layer, name, expected, actual, number, allocation)


def _shown(field: BitField, bits: int) -> str:
    fmt = field.format
    if bits == UNKNOWN:
        return "unknown bits (X or Z)"
    if bits >> fmt.width:
        return f"0x{bits:x} (wider than {fmt})"
    raw = bits - (1 << fmt.width) if bits > fmt.max_raw else bits
    return f"0x{bits:0{(fmt.width + 3) // 4}x} ({raw * fmt.lsb:.6g})"
