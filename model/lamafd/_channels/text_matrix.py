"""One matrix as rows of text, as MATLAB, NumPy, pandas and spreadsheets write it."""

import cmath
import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from lamafd._arrays import Complexes
from lamafd._channels.nested import Node
from lamafd._channels.parts import part_pairs
from lamafd._errors import LamafdError, counted, some

_UTF16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# A spreadsheet's errors are no comments: #DIV/0!, #N/A, their translations, and ####.
_COMMENT = re.compile(r"(^|\s)(%|#(?![^\sa-z,;]+[!?]|N/?[A-Z]\b|#+[,;\t])).*")
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_WORD = re.compile(r"(?!(nan?|n/a|null|none|inf|infinity)$)[^\W\d]", re.IGNORECASE)
_PYTHONS_SPELLING = str.maketrans("iI", "jj")
_DECIMAL_COMMA = re.compile(r"(\b0,\d|,\d\d?(?!\d)|,\d{4}).*[ij]", re.IGNORECASE)  # not 1,234
_PARTS_APART = re.compile(r"(\s*+[^\sij]++ ++[+-][^\sij]++[ij]\)?)+", re.IGNORECASE)
_VALUES_ONLY = "Keep only the channel's values, as pandas does with header=False, index=False."


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]


def is_text(start: bytes) -> bool:
    """A MAT file's header is text too, but for its last 12 bytes."""
    return bool(start) and not re.search(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", _decoded(start))


def text_variables(path: Path, data: bytes) -> Iterator[tuple[str, Node]]:
    """The matrix, and the headings and labels around it, so that the user is told of them."""
    rows, headings = _rows(path, _decoded(data)), []
    for first in rows:
        if not _is_heading(first.cells):
            break
        headings.append(first)
    else:
        raise LamafdError(f"cannot read {path}: it has no row of numbers. Check the path.")
    top = [first, *islice(rows, 2)]
    if len(top) > 1 and not first.cells[0] and top[1].cells[0] and _counts(first.cells[1:]):
        headings.append(top.pop(0))  # pandas' column numbers, beside its index
    _refuse_column_numbers(path, top)

    matrix, labels = _matrix(path, top[0], chain(top, rows))
    names = headings[-1].cells if headings else []
    is_complex = bool(matrix.imag.any())
    if not is_complex and (pair := next(part_pairs(names), None)):
        raise LamafdError(
            f"{path}, line {headings[-1].line}: {pair[0]} and {pair[1]} are a real and an "
            "imaginary part, and would be taken for two values. Join them in one cell, as 1+2i."
        )
    if not labels and _counts(matrix[:, 0].tolist(), least=3):
        if len(names) != matrix.shape[1] or names[0]:  # pandas gives its index no name
            raise LamafdError(
                f"{path}, line {top[0].line}: the first column counts the rows from "
                f"{matrix[0, 0].real:g}, and is no user's channel. {_VALUES_ONLY}"
            )
        matrix, labels = matrix[:, 1:], True
    yield path.stem, matrix if is_complex else matrix.real
    yield from ((f"line {row.line}", "a heading") for row in headings)
    if labels:
        yield "column 1", "the rows' labels"


def _decoded(data: bytes) -> str:
    return data.decode("utf-16" if data.startswith(_UTF16) else "utf-8-sig", errors="replace")


def _rows(path: Path, text: str) -> Iterator[_Row]:
    """Without comments, empty rows, and empty cells at a row's end."""
    text = text.replace("\u2212", "-").replace("\xa0", " ").removesuffix("\x1a")
    lines, separator = [], None
    for number, line in enumerate(text.splitlines(), start=1):
        if stated := _STATED_SEPARATOR.fullmatch(line):  # Excel's
            separator = stated[1]
            continue
        bare = _COMMENT.sub("", line) if "#" in line or "%" in line else line
        if bare.strip(',;" \t'):
            lines.append((number, bare.rstrip(",; \t")))
    for mark in "\t;,":  # a comma may also be a decimal one
        if not separator and 2 * sum(mark in line.lstrip() for _, line in lines) > len(lines):
            separator = mark
    if lines and not separator and all(_PARTS_APART.fullmatch(line) for _, line in lines[-2:]):
        raise LamafdError(
            f"{path}, line {lines[-1][0]}: {' '.join(lines[-1][1].split()[:2])!r} may be one "
            "value or two. Put commas between the values, or no space within them."
        )
    return (_Row(number, _cells(line, separator)) for number, line in lines)


def _cells(line: str, separator: str | None) -> list[str]:
    """A sign with a space after it joins two parts. Within a cell, so does any sign."""
    if separator is None or separator == " ":
        return re.sub(r"\s*([+-])\s+", r"\1", line.replace('"', " ")).split()
    joined = re.sub(r" *([+-]) *", r"\1", line) if " " in line else line
    cells = next(csv.reader([joined], delimiter=separator, skipinitialspace=True))
    return [cell.strip(' \t,="') for cell in cells]


def _number(cell: str) -> complex | None:
    with suppress(ValueError):
        value = complex(cell.translate(_PYTHONS_SPELLING).replace("+-", "-"))
        return value if cmath.isfinite(value) else None
    return None


def _is_heading(cells: list[str]) -> bool:
    """Mostly words, and no complex value."""
    others = [cell for cell in cells if cell and not _WORD.match(cell)]
    is_complex = any((_number(cell.replace(",", ".")) or 0j).imag for cell in others)
    return not is_complex and 2 * len(others) <= sum(map(bool, cells))


def _counts(values: list[str] | list[complex], least: int = 1) -> bool:
    """Whether they are 0, 1, 2, … or 1, 2, 3, …"""
    numbers = [_number(value) if isinstance(value, str) else value for value in values]
    counts = (all(n == number for n, number in enumerate(numbers, start)) for start in (0, 1))
    return len(numbers) >= least and any(counts)


def _refuse_column_numbers(path: Path, top: list[_Row]) -> None:
    """A matrix of small whole numbers may begin with 0, 1 by chance."""
    cells = top[0].cells
    all_whole = all(cell.lstrip("-").isdecimal() for row in top for cell in row.cells)
    if all(map(str.isdecimal, cells)) and _counts(cells, least=3 if all_whole else 2):
        raise LamafdError(
            f"{path}, line {top[0].line}: {some(cells, 4)} count the columns, and are no "
            f"antenna's channel. {_VALUES_ONLY}"
        )


def _matrix(path: Path, first: _Row, rows: Iterator[_Row]) -> tuple[Complexes, bool]:
    """And whether each row begins with a label."""
    labels = bool(_WORD.match(first.cells[0])) and _number(first.cells[0]) is None
    start = 1 if labels else next(n for n, cell in enumerate(first.cells) if cell)
    decimal_commas = any(_DECIMAL_COMMA.search(cell) for cell in first.cells[start:])
    matrix = []
    for row in rows:
        if not _WORD.match(row.cells[0]) if labels else any(row.cells[:start]):
            raise _bad_cell(path, first, 0)
        cells = row.cells[start:]
        if decimal_commas:
            cells = ["" if "." in cell else cell.replace(",", ".") for cell in cells]
        values = [_number(cell) for cell in cells]
        if None in values:
            raise _bad_cell(path, row, start + values.index(None))
        if len(row.cells) != len(first.cells):
            raise LamafdError(
                f"{path}, line {row.line}: it has {counted(len(row.cells), 'cell')}, and line "
                f"{first.line} has {len(first.cells)}. Give every row a value in every column."
            )
        matrix.append(np.array(values, complex))
    return np.array(matrix), labels


def _bad_cell(path: Path, row: _Row, column: int) -> LamafdError:
    cell = row.cells[column]
    cause = f"{cell[:40]!r} is no finite number. Write values as 1.5-2i, and keep nothing else."
    if not cell:
        cause = "the cell is empty. Fill in its value, or delete its row or its column."
    elif cell.startswith("#"):
        cause = f"{cell[:40]!r} is a spreadsheet's error. Mend that cell, and save the file again."
    elif re.search(r"\d,\d", cell):
        cause = (
            f"{cell[:40]!r} has a comma that may mark decimals, thousands or two values. Write "
            "all values with decimal points, as 1234.5-2i."
        )
    return LamafdError(f"{path}, line {row.line}, column {column + 1}: {cause}")
