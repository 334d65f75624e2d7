"""Tables of hex fields: one beat a line, one field a word."""

import os
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.fixed import Fixed
from lamafd._errors import LamafdError
from lamafd._spec.frames import Frame
from lamafd._spec.text import read_blocks, read_lines

MOST_WORDS = 2**27  # in memory: 1 GiB
UNKNOWN = -1  # a word with X or Z in it

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)
_NO_DIGIT = 255
_DIGIT_VALUES = np.full(256, _NO_DIGIT, np.uint8)
_DIGIT_VALUES[_DIGITS] = range(len(_DIGITS))
_CHUNK_BEATS = 4096  # which stay in the processor's cache
_IS_LETTER = bytes(chr(code) not in " \t\r\n,;" for code in range(256))
_PLAIN = re.compile(r"(?:[0-9a-fA-F]{1,15}(?:[ \t\n]+|$))*")  # the usual line, which is quick
_WORD = re.compile(r"[0-9a-fA-FxXzZ][0-9a-fA-FxXzZ_]{0,14}")
# Group 1 is a block that stays open. A spreadsheet's errors, such as #N/A, are no comments.
_COMMENT = re.compile(r"/\*.*?\*/|(/\*).*|//.*|#(?!N/A|[A-Z/0]+[!?]).*")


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
    line = " ".join(f"%0{count}x" for count in _digit_counts(frame)) + "\n"
    return "".join(line % tuple(beat) for beat in beats)


def _digit_counts(frame: Frame) -> Ints:
    return np.array([(field.format.width + 3) // 4 for field in frame.fields])


def _line_layout(frame: Frame) -> tuple[Ints, Ints, Ints, bytes]:
    """Of a line as we write it: each digit's place, field and shift, and a line of zeros."""
    counts = _digit_counts(frame)
    fields = np.repeat(np.arange(len(counts)), counts)
    shifts = 4 * (np.cumsum(counts)[fields] - 1 - np.arange(len(fields)))
    blank = " ".join("0" * count for count in counts) + "\n"
    return np.arange(len(fields)) + fields, fields, shifts, blank.encode()


def append_table(path: Path, frame: Frame, table: Ints) -> None:
    """Writes what `hex_lines` gives, many times as fast."""
    places, fields, shifts, blank = _line_layout(frame)
    with path.open("ab") as file:
        for first in range(0, len(table), _CHUNK_BEATS):
            beats = table[first : first + _CHUNK_BEATS]
            if (beats >> 4 * _digit_counts(frame)).any():  # a stored file's words may be too long
                file.write(hex_lines(frame, beats.tolist()).encode())
                continue
            lines = np.tile(np.frombuffer(blank, np.uint8), (len(beats), 1))
            lines[:, places] = _DIGITS[beats[:, fields] >> shifts & 15]
            file.write(lines.tobytes())


def _read_as_written(path: Path, frame: Frame) -> Ints | None:
    """None unless every line is as `append_table` writes it."""
    places, fields, shifts, blank = _line_layout(frame)
    if not path.is_file() or path.stat().st_size % len(blank) or not os.access(path, os.R_OK):
        return None
    table = np.empty((path.stat().st_size // len(blank), len(frame.fields)), np.int64)
    firsts = np.flatnonzero(np.diff(fields, prepend=-1))
    with path.open("rb") as file:
        for first in range(0, len(table), _CHUNK_BEATS):
            beats = table[first : first + _CHUNK_BEATS]
            lines = np.fromfile(file, np.uint8, len(beats) * len(blank)).reshape(-1, len(blank))
            digits = _DIGIT_VALUES[lines[:, places]]
            lines[:, places] = _DIGITS[0]
            if (digits == _NO_DIGIT).any() or lines.tobytes() != blank * len(beats):
                return None
            np.add.reduceat(digits << shifts, firsts, axis=1, out=beats)
    return table


def read_table(path: Path, frame: Frame, results: bool = False) -> Ints:
    """The file's beats: one a line, or one word a line as $writememh gives them.

    `results` may stop in the middle of a beat, which is then left out.
    """
    require_few_words(path)
    if (table := _read_as_written(path, frame)) is not None:
        return table
    fields, words, widths = len(frame.fields), array("q"), set()
    unfinished = None  # a line that is too short, which only the last one may be
    for number, line in lines_without_comments(path):
        plain = _PLAIN.fullmatch(line)
        texts = line.split() if plain else line.replace(",", " ").replace(";", " ").split()
        if not texts:
            continue
        if unfinished or len(texts) > fields or not (plain or all(map(_WORD.fullmatch, texts))):
            raise _bad_line(path, fields, *(unfinished or (number, line)))
        widths.add(len(texts))
        if len(texts) < fields and widths != {1}:
            unfinished = (number, line)
        elif len(widths) > 1:
            raise _bad_line(path, fields, number - 1, "1 field")
        words.extend([int(text, 16) for text in texts] if plain else map(_value, texts))
    if unfinished and not results:
        raise _bad_line(path, fields, *unfinished)
    return np.array(words[: len(words) // fields * fields], dtype=np.int64).reshape(-1, fields)


def require_few_words(path: Path) -> None:
    """Counts far faster than it could read them, so that the refusal comes at once."""
    if not path.is_file() or path.stat().st_size < 2 * MOST_WORDS:
        return
    words, in_word = 0, False
    for block in read_blocks(path):
        letters = np.frombuffer(block.encode(errors="replace").translate(_IS_LETTER), bool)
        words += np.count_nonzero(letters[1:] > letters[:-1]) + (letters[0] > in_word)
        in_word = letters[-1]
        if words > MOST_WORDS:
            raise LamafdError(f"{path} has more than {MOST_WORDS:,} words. Use fewer vectors.")


def lines_without_comments(path: Path) -> Iterator[tuple[int, str]]:
    in_block = False
    for number, line in enumerate(read_lines(path), start=1):
        if in_block or "/" in line or "#" in line:
            line = _COMMENT.sub(r" \1", "/* " * in_block + line)
            line, opened, _ = line.partition("/*")
            in_block = bool(opened)
        yield number, line


def _value(text: str) -> int:
    """A simulator prints x or z for a digit with unknown bits. So "0x1" is no C literal here."""
    return UNKNOWN if set(text.lower()) & {"x", "z"} else int(text.replace("_", ""), 16)


def _bad_line(path: Path, fields: int, number: int, line: str) -> LamafdError:
    return LamafdError(
        f"{path}, line {number}: expected {fields} hex fields, found {line.strip()[:60]!r}. "
        "Give a beat on each line, with the fields of the manifest."
    )
