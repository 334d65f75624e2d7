"""Octave's own two formats: the text of a plain `save`, and that of `save -binary`."""

import math
import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._channels.nested import MOST_LEVELS, Elements, Node, struct_array

BINARY_MARK = b"Octave-1-"
NUMBERS = re.compile(r"(float )?(complex )?(?:(u?int\d+) )?(matrix|scalar)")
_TEXT_HEADER = re.compile(
    rb"^[#%] name: (.*\S)[ \t\r]*\n[#%] type: (?:global )?(.*\S)[ \t\r]*\n", re.M
)
_TEXT_SIZE = re.compile(rb"\s*[#%] (?:rows: (\d+)\s+[#%] columns: (\d+)|ndims: \d+\s+([\d ]+))")
_TEXT_COUNT = re.compile(rb"\s*[#%] length: (\d+)")
_BINARY_HEADER = re.compile(rb"\0\0\0([A-Za-z_<][\w<>-]*)\0\0\0\0[\0\1]\xff.\0\0\0[a-z]", re.S)
_STORED_AS = ("u1", "u2", "u4", "i1", "i2", "i4", "f4", "f8", "u8", "i8")


def described(kind: str) -> str:
    return "text" if "string" in kind else kind


class _Reader(ABC):
    """A variable of another type has no stated length, so the next one is found by its header."""

    def __init__(self, data: bytes, at: int) -> None:
        self.data, self.at = data, at

    def variables(self) -> Iterator[tuple[str, Node]]:
        while header := self.header():
            yield header[0], self._value(header[1], 0)

    def _value(self, kind: str, level: int) -> Node:
        if level > MOST_LEVELS:
            raise ValueError("it is nested too deeply")
        if numbers := NUMBERS.fullmatch(kind):
            return self.numbers(bool(numbers[2]), numbers[3], numbers[4] == "scalar")
        if kind == "null_matrix":
            return np.empty(0)
        if kind == "cell":
            shape = self.shape()
            return Elements(shape, [v for _, v in self._members(math.prod(shape), level)], "{}")
        fields = dict(self._members(self.member_count(kind), level))
        if kind in ("struct", "class"):
            return struct_array(fields)
        return fields if kind == "scalar struct" else described(kind)

    def _members(self, count: int, level: int) -> Iterator[tuple[str, Node]]:
        for _ in range(count):
            if not (header := self.header()):
                raise ValueError("it ends in the middle of a variable")
            yield header[0], self._value(header[1], level + 1)

    @abstractmethod
    def header(self) -> tuple[str, str] | None:
        """The next variable's name and type."""

    @abstractmethod
    def shape(self) -> tuple[int, ...]: ...

    @abstractmethod
    def numbers(self, is_complex: bool, integers: str | None, scalar: bool) -> NDArray[Any]: ...

    @abstractmethod
    def member_count(self, kind: str) -> int:
        """A struct's fields, or the variables that an anonymous function has captured."""


class _Text(_Reader):
    def header(self) -> tuple[str, str] | None:
        if not (found := _TEXT_HEADER.search(self.data, self.at)):
            return None
        self.at = found.end()
        return found[1].decode(errors="replace"), found[2].decode(errors="replace")

    def shape(self) -> tuple[int, ...]:
        if not (found := _TEXT_SIZE.match(self.data, self.at)):
            raise ValueError("a variable's size is missing")
        self.at = found.end()
        return tuple(map(int, found[3].split() if found[3] else found.groups()[:2]))

    def _body(self) -> bytes:
        following = _TEXT_HEADER.search(self.data, self.at)
        return self.data[self.at : following.start() if following else None]

    def numbers(self, is_complex: bool, integers: str | None, scalar: bool) -> NDArray[Any]:
        by_rows = b"rows" in self.data[self.at : self.at + 8]
        shape, body = (1, 1) if scalar else self.shape(), self._body()
        body = body.partition(b"#")[0].translate(bytes.maketrans(b"(,)", b"   ")).strip()
        values = np.fromstring(body.replace(b"NA", b"nan"), sep=" ") if body else np.empty(0)
        values = values.view(complex) if is_complex else values
        return values.reshape(shape, order="C" if by_rows else "F")

    def member_count(self, kind: str) -> int:
        if kind not in ("struct", "scalar struct", "class", "function handle"):
            return 0
        found = _TEXT_COUNT.search(self._body())
        return int(found[1]) if found else 0


class _Binary(_Reader):
    def header(self) -> tuple[str, str] | None:
        if not (found := _BINARY_HEADER.search(self.data, self.at)):
            return None
        self.at = found.end() - 5
        return found[1].decode(), self._text().decode(errors="replace")

    def _integer(self) -> int:
        self.at += 4
        return int(struct.unpack_from("<i", self.data, self.at - 4)[0])

    def _text(self) -> bytes:
        length = max(self._integer(), 0)
        self.at += length
        return self.data[self.at - length : self.at]

    def shape(self) -> tuple[int, ...]:
        return tuple(self._integer() for _ in range(-self._integer()))

    def numbers(self, is_complex: bool, integers: str | None, scalar: bool) -> NDArray[Any]:
        shape = (1, 1) if scalar else self.shape()
        if len(shape) < 2 or min(shape) < 0:
            raise ValueError("a variable's size is damaged")
        dtype = np.dtype(integers or _STORED_AS[self.data[self.at]]).newbyteorder("<")
        start, count = self.at + (not integers), math.prod(shape) * (1 + is_complex)
        self.at = start + count * dtype.itemsize
        values = np.frombuffer(self.data, dtype, count, start).astype(float)
        return (values.view(complex) if is_complex else values).reshape(shape, order="F")

    def member_count(self, kind: str) -> int:
        if kind == "function handle":
            captured = re.match(rb"@<anonymous> (\d+)", self._text())
            return int(captured[1]) if captured else 0
        if kind == "struct":
            self.shape()
        elif kind == "class":
            self._text()
        elif kind != "scalar struct":
            return 0
        return self._integer()


def reader_of(data: bytes) -> _Reader | None:
    if data.startswith(BINARY_MARK):
        if not data.startswith(BINARY_MARK + b"L"):
            raise ValueError("it comes from a big-endian machine")
        return _Binary(data, len(BINARY_MARK))
    return _Text(data, 0) if _TEXT_HEADER.search(data, 0, 1000) else None
