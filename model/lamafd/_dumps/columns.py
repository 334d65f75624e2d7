"""What each word of a beat holds: a field, a port, a part of one, or nothing of interest."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from lamafd._arrays import Ints
from lamafd._caller import option
from lamafd._dumps.numerals import Integers
from lamafd._errors import LamafdError, some
from lamafd._spec.frames import Frame
from lamafd._vectors.hexfile import UNKNOWN

PORTS, HANDSHAKE = ("tdata", "tuser", "tlast"), ("tvalid", "tready")
_NAME = re.compile(r"(.*?)(?:_\d+)?(?:\[(\d+)(?::(\d+))?\])?")  # Vivado numbers names that recur
_ALIASES = {"valid": "tvalid", "ready": "tready", "data": "tdata", "user": "tuser"}
_FAR_TOO_WIDE = 2**36


@dataclass(frozen=True)
class Stream:
    """The output port that a dump is of."""

    name: str
    frame: Frame
    tag: int  # the column of a field that counts beats, whatever their values


@dataclass(frozen=True)
class Column:
    """`bits` is what the word holds of the beat, from its bit 0 up: (port, lsb, count)."""

    name: str
    bits: tuple[tuple[str, int, int], ...] = ()
    is_field: bool = False  # and so may be sign-extended

    @property
    def width(self) -> int:
        return sum(count for *_, count in self.bits) or 1


@dataclass(frozen=True)
class ColumnLayout:
    description: str
    columns: tuple[Column, ...]

    def after_a_time(self) -> "ColumnLayout":
        description = f"a time or a count, which is passed over, and then {self.description}"
        return ColumnLayout(description, (Column(""), *self.columns))

    def pieces(self, frame: Frame) -> Iterator[tuple[int, int, int, int, int]]:
        """A word, its bit, a field, that field's bit, and how many bits run on from both."""
        for word, column in enumerate(self.columns):
            offset = 0
            for port, lsb, count in column.bits:
                for number, field in enumerate(frame.fields):
                    low = max(lsb, field.lsb)
                    high = min(lsb + count, field.lsb + field.format.width)
                    if field.port == port and low < high:
                        yield word, offset + low - lsb, number, low - field.lsb, high - low
                offset += count

    def covered(self, frame: Frame) -> list[int]:
        """The fields of which it has every bit."""
        masks = [0] * len(frame.fields)
        for *_, number, low, count in self.pieces(frame):
            masks[number] |= ((1 << count) - 1) << low
        return [n for n, f in enumerate(frame.fields) if masks[n] + 1 == 1 << f.format.width]


def _port_width(frame: Frame, port: str) -> int:
    return 8 * frame.data_bytes if port == "TDATA" else frame.used_bits(port)


def _port(frame: Frame, name: str) -> Column:
    return Column(name, ((name.upper(), 0, _port_width(frame, name.upper())),))


def _fields(frame: Frame) -> dict[str, Column]:
    return {f.name: Column(f.name, ((f.port, f.lsb, f.format.width),), True) for f in frame.fields}


def usual_layouts(frame: Frame) -> Iterator[ColumnLayout]:
    """Those that a dump without names may have. That of expected.hex comes first."""
    yield ColumnLayout("a word for each field", tuple(_fields(frame).values()))
    ports = [_port(frame, name) for name in PORTS if frame.used_bits(name.upper())]
    parts = ((ports[0], other) for other in ports[1:])
    for order in dict.fromkeys((*permutations(ports), *parts, (ports[0],))):
        yield ColumnLayout(" ".join(port.name.upper() for port in order), tuple(order))
    handshake = tuple(map(Column, HANDSHAKE))
    for order in ((*ports, *handshake), (*handshake, *ports)):
        yield ColumnLayout(" ".join(port.name.upper() for port in order), order)
    for order in permutations(ports):
        joined = Column("beat", tuple(port.bits[0] for port in reversed(order)))
        yield ColumnLayout(f"{{{', '.join(port.name.upper() for port in order)}}}", (joined,))
    for width in (64, 32):
        starts = range(0, ports[0].width, width)
        slices = tuple(Column("tdata", (("TDATA", lsb, width),)) for lsb in starts)
        yield ColumnLayout(f"TDATA in words of {width} bits, the lowest first", slices)


def named_layout(port: Stream, names: Sequence[str], where: str) -> tuple[ColumnLayout, list[str]]:
    """With the names that were passed over. A name may have a path before it, and bits after it."""
    frame, fields = port.frame, _fields(port.frame)
    parsed = [_parse(name, [*fields, *PORTS, *HANDSHAKE, *_ALIASES]) for name in names]
    streams = {stream for stream, signal, _ in parsed if signal == "tdata"}
    own = [stream for stream in streams if re.search(rf"(^|[^a-z]){port.name}[^a-z]*$", stream)]
    own = own or [*streams]
    if len(own) > 1:
        raise LamafdError(
            f"{where} has several streams, {some(sorted(own))}, and no single one is called "
            f"{port.name}. Name each column with {option('columns')}, and - for those to pass over."
        )
    columns, unused = [], []
    for name, (stream, signal, bits) in zip(names, parsed, strict=True):
        column = fields.get(signal, Column(""))
        if own and stream != own[0] and (signal not in fields or stream in streams):
            column = Column("")
        elif signal in HANDSHAKE:
            column = Column(signal)
        elif signal in PORTS:
            column = Column(signal, ((signal.upper(), *bits),)) if bits else _port(frame, signal)
        columns.append(column)
        unused += [name] * (not column.name and name not in ("", "-"))
    if twice := [c.name for c, count in Counter(columns).items() if c.name and count > 1]:
        raise LamafdError(
            f"{where} has {twice[0]} twice. Name each column with {option('columns')}."
        )
    used = dict.fromkeys(column.name for column in columns if column.name)
    return ColumnLayout(
        " ".join(n.upper() if n not in fields else n for n in used), tuple(columns)
    ), unused


def _parse(name: str, signals: list[str]) -> tuple[str, str, tuple[int, int] | None]:
    """What stands before the signal, the signal, and the lsb and count of its bits."""
    parts = _NAME.fullmatch(name.lower().replace(" [", "[").replace(" ", "_"))
    assert parts
    found = re.fullmatch(rf"(.*?[^a-z0-9]|)({'|'.join(signals)})(_[oq])?", parts[1])
    ends = sorted(int(end) for end in (parts[2], parts[3] or parts[2]) if end)
    bits = (ends[0], ends[1] - ends[0] + 1) if ends else None
    return (found[1], _ALIASES.get(found[2], found[2]), bits) if found else ("", "", None)


def fields_of(
    frame: Frame, layout: ColumnLayout, words: dict[int, tuple[Integers, Integers | None]]
) -> Ints:
    """A table (beats, fields), from each column's values and unknown bits."""
    table = np.zeros((len(next(iter(words.values()))[0]), len(frame.fields)), np.int64)
    unknown = np.zeros(table.shape, bool)
    values = {word: _unsigned(layout.columns[word], found) for word, (found, _) in words.items()}
    pieces = list(layout.pieces(frame))
    tops = {word: piece for word, *piece in sorted(pieces)}
    for word, bit, number, low, count in pieces:
        found, mask = values[word], words[word][1]
        part: Integers = found >> bit
        is_top = tops[word][0] == bit  # it keeps the bits above it, so that stray ones show
        if is_top:
            part = np.where((part < 0) | (part > _FAR_TOO_WIDE), _FAR_TOO_WIDE, part)
        else:
            part = part & ((1 << count) - 1)
        table[:, number] |= part.astype(np.int64) << low
        if mask is not None:
            unknown[:, number] |= (mask >> bit) & (-1 if is_top else (1 << count) - 1) != 0
    return np.where(unknown, UNKNOWN, table)


def _unsigned(column: Column, values: Integers) -> Integers:
    """Without a minus sign, or the copies of the sign bit that most negative words have."""
    width = column.width
    values = values.astype(object) if width > 60 else values
    values = np.where((values < 0) & (values >= -(1 << width - 1)), values + (1 << width), values)
    if not column.is_field or not (values >> width).any():
        return values
    tops = values >> width - 1
    negative = Counter(tops[(tops & 1 == 1) & (tops > 0)].tolist())
    usual = max(negative, key=negative.__getitem__, default=1)
    return (
        values if usual & usual + 1 else np.where(tops == usual, values & (1 << width) - 1, values)
    )
