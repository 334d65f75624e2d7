"""How a record is declared: what its fields can hold, and how long they can be."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format


@dataclass(frozen=True)
class Number:
    """A kind of value. It is NAME_W bits in the RTL, and `name_t` in the kernel."""

    name: str
    format: Callable[[Design], Format]
    whole: bool = False  # a count, a code or raw bits, where the others are fixed-point


@dataclass(frozen=True)
class Length:
    """Of an array. It is NAME in the RTL, and `kName` in the kernel."""

    name: str
    count: Callable[[Design], int]
    user_lanes: bool = False  # it counts a beat's users. With one, columns have no number


@dataclass(frozen=True)
class Field:
    name: str
    holds: "Number | Record"
    meaning: str
    complex: bool = False
    length: Length | None = None
    needed: Callable[[Design], bool] = lambda design: True  # if not, the RTL keeps one idle bit

    def count(self, design: Design) -> int:
        """Of the values that it holds. A complex value is two."""
        return (1 + self.complex) * (self.length.count(design) if self.length else 1)

    def format(self, design: Design) -> Format:
        """Of each of those values."""
        if isinstance(self.holds, Record):
            raise TypeError(f"{self.name} holds a record, which has a format for each field")
        return self.holds.format(design)

    def bits(self, design: Design) -> int:
        if not self.needed(design):
            return 1
        if isinstance(self.holds, Record):
            return self.holds.bits(design)
        return self.count(design) * self.format(design).width


@dataclass(frozen=True)
class Record:
    """A beat of a stream, or a part of one. Its first field has the lowest bits."""

    name: str
    meaning: str
    fields: tuple[Field, ...]
    grouped: bool = False  # it is one user's, and a beat is a group of them

    def bits(self, design: Design) -> int:
        return sum(field.bits(design) for field in self.fields)

    def field(self, path: str) -> Field:
        """By its name, or by a path such as "flags.tag"."""
        name, _, rest = path.partition(".")
        found = {field.name: field for field in self.fields}[name]
        return found.holds.field(rest) if rest and isinstance(found.holds, Record) else found

    def with_parts(self) -> Iterator["Record"]:
        """The records inside it, then itself."""
        for field in self.fields:
            if isinstance(field.holds, Record):
                yield from field.holds.with_parts()
        yield self


def record(name: str, meaning: str, *fields: Field) -> Record:
    return Record(name, meaning, fields)


def user_record(name: str, meaning: str, *fields: Field) -> Record:
    return Record(name, meaning, fields, grouped=True)


def signal(name: str) -> Number:
    """One of the design's signals, in the format that the design gives it."""
    return Number(name, lambda design: core_of(design).formats[name])


def unsigned(name: str, width: int) -> Number:
    return Number(name, lambda design: Format(False, width, 0), whole=True)


FLAG = unsigned("flag", 1)
