"""Tables of hex fields: one beat a line, one field a word."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.fixed import Fixed
from lamafd._errors import LamafdError
from lamafd._flows.frames import Frame
from lamafd._spec.text import read_text

_WORD = re.compile(r"[0-9a-fA-F]{1,15}")


def table_of(frame: Frame, columns: Sequence[Ints]) -> Ints:
    """A table (beats, fields) of two's-complement bits, from columns that broadcast together."""
    table = np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, len(frame.fields))
    return table & field_masks(frame)


def field_masks(frame: Frame) -> Ints:
    return np.array([(1 << field.format.width) - 1 for field in frame.fields])


def column_of(frame: Frame, table: Ints, name: str, count: int | None = None) -> Fixed:
    """A field's values; or those of `count` fields of the same format, starting with it."""
    first = frame.columns[name]
    fmt = frame.fields[first].format
    bits = table[..., first] if count is None else table[..., first : first + count]
    return Fixed(np.where(bits > fmt.max_raw, bits - (1 << fmt.width), bits), fmt)


def hex_lines(frame: Frame, beats: Iterable[Sequence[int]]) -> str:
    line = " ".join(f"%0{(field.format.width + 3) // 4}x" for field in frame.fields) + "\n"
    return "".join(line % tuple(beat) for beat in beats)


def read_table(path: Path, frame: Frame) -> Ints:
    """The file's beats. Blank lines and // comments are passed over, as by $readmemh."""
    fields, beats = len(frame.fields), []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        words = line.partition("//")[0].split()
        if words and (len(words) != fields or not all(map(_WORD.fullmatch, words))):
            raise LamafdError(
                f"{path}, line {number}: expected {fields} hex fields, found {line[:60]!r}. "
                "Repair the line, or generate the vectors again."
            )
        if words:
            beats.append([int(word, 16) for word in words])
    return np.array(beats, dtype=np.int64).reshape(-1, fields)
