"""Looks through every matrix of a file for rows and columns that are no user's channel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Complexes
from lamafd._channels.sources import divided
from lamafd._channels.stack import Stack
from lamafd._errors import counted

Marks = NDArray[np.bool_]

_EXACT = 1e-10  # of a column's energy: single precision rounds more finely
_BEYOND_CHANCE = 8  # values in a pattern. A shorter one counts only if most matrices have it
# Neighbouring columns' median correlation. Subcarriers a PRB apart have about 0.94 in an urban
# cell, and positions on a measured grid 0.65. Few users or antennas reach more by chance.
_PARALLEL, _PARALLEL_IF_MANY, _MANY_ANTENNAS = 0.98, 0.8, 16
_MOST_INTERLEAVED_USERS, _INTERLEAVED_COLUMNS = 32, 256


@dataclass(frozen=True)
class _Block:
    h: Complexes  # (matrices, antennas, columns)
    unit: Complexes  # with columns of unit norm
    heard: Marks  # (matrices, columns): not zero


@dataclass(frozen=True)
class _Check:
    marks: Callable[[_Block], Marks]  # (matrices, places)
    length: Callable[[int, int], int]  # of its pattern, from the antennas and the columns
    message: str  # about the first {place} that is marked


def _one_phase(block: _Block) -> Marks:
    """Real numbers, also if they were written into both parts."""
    marks: Marks = np.abs((block.unit**2).sum(axis=1)) > 1 - _EXACT
    return marks & (block.h.shape[1] > 1)


def _evenly_spaced(block: _Block) -> Marks:
    steps, bends = (np.linalg.norm(np.diff(block.unit, n, axis=1), axis=1) ** 2 for n in (1, 2))
    marks: Marks = (bends < _EXACT * steps) & (block.h.shape[1] > 2)
    return marks & ~_one_phase(block)


def _real_rows(block: _Block) -> Marks:
    """One antenna may be the others' phase reference. Its row is then real, and not negative."""
    rows, columns = block.h.real, block.h.shape[2]
    is_real = ~block.h.imag.any(axis=2) & rows.any(axis=2)
    if columns < 2 or not is_real.any():
        return np.zeros_like(is_real)
    steps = np.diff(rows, axis=2)
    even = np.isclose(steps, steps[..., :1] if columns > 2 else 1, rtol=1e-3, atol=0).all(axis=2)
    rises = (steps > 0).all(axis=2) & (even | (columns > _BEYOND_CHANCE + 4))
    several = is_real.sum(axis=1, keepdims=True) > 1
    all_real = ~np.asarray(block.h.imag.any(axis=(1, 2), keepdims=True))[
        :, 0
    ]  # which its columns show
    marks: Marks = is_real & (rises | several | (rows < 0).any(axis=2)) & ~all_real
    return marks


def _dead_antennas(block: _Block) -> Marks:
    return np.asarray(~block.h.any(axis=2) & block.heard.any(axis=1, keepdims=True))


def _repeated(block: _Block) -> Marks:
    """Equal columns have equal weighted sums, which sorting brings together."""
    weights = np.random.default_rng(0).random((2, block.h.shape[1], 1)) / block.h.shape[1] / 2
    sums = (block.h.real * weights[0] + block.h.imag * weights[1]).sum(axis=1)
    order = np.argsort(sums, axis=1, stable=True)
    marks = np.zeros_like(block.heard)
    equal = np.diff(np.take_along_axis(sums, order, 1), axis=1) == 0
    np.put_along_axis(marks, order[:, 1:], equal, 1)
    return marks & block.heard


def _parallel(block: _Block) -> Marks:
    """In most pairs of columns that lie one apart, or as many as there are interleaved users."""
    _, antennas, columns = block.h.shape
    is_large = antennas >= _MANY_ANTENNAS and columns >= _BEYOND_CHANCE
    marks = np.zeros((len(block.h), 1), bool)
    for lag in range(1, min(max(columns // 4, 1), columns - 1, _MOST_INTERLEAVED_USERS) + 1):
        end = None if lag == 1 else _INTERLEAVED_COLUMNS
        unit, heard = block.unit[..., :end], block.heard[:, :end]
        correlation = np.abs((unit[..., lag:].conj() * unit[..., :-lag]).sum(axis=1))
        close = correlation > (_PARALLEL_IF_MANY if is_large else _PARALLEL)
        marks[:, 0] |= 2 * close.sum(axis=1) > (heard[:, lag:] & heard[:, :-lag]).sum(axis=1)
    return marks & (antennas > 1)


_IF_SO = "If it is no user's channel, remove it."
_OF_COMPLEX_VALUES = (
    _Check(
        _one_phase,
        lambda antennas, _: antennas,
        "column {place} has one phase on all antennas, as an index, a time, a position, a mask or "
        f"a constant has. {_IF_SO}",
    ),
    _Check(
        _evenly_spaced,
        lambda antennas, _: antennas,
        f"column {{place}} changes in equal steps, as the antennas' positions do. {_IF_SO}",
    ),
    _Check(
        _real_rows,
        lambda _, columns: columns,
        "the row of antenna {place} is real, as a header of numbers, times or positions is. If it "
        "is no antenna's, remove it.",
    ),
)
_OF_ANY_VALUES = (
    _Check(_dead_antennas, lambda _, columns: columns, "antenna {place} hears nothing."),
    _Check(
        _repeated,
        lambda antennas, _: antennas,
        "column {place} is a copy of an earlier one. No equalizer can tell such users apart.",
    ),
    _Check(
        _parallel,
        lambda antennas, columns: min(2 * antennas, columns),
        "the users' columns are almost parallel, as those of one user on neighbouring subcarriers, "
        "snapshots or positions would be. Check that the axes are {order}.",
    ),
)


@dataclass(frozen=True)
class Findings:
    messages: list[str]
    looks_polar: bool  # one part never changes its sign, as magnitudes do not, in dB or linear


def implausible(stack: Stack) -> Findings:
    """In one pass over the values, a block of matrices at a time."""
    count, antennas, columns = stack.shape
    checks = (*_OF_COMPLEX_VALUES, *_OF_ANY_VALUES)
    firsts: dict[_Check, tuple[int, int]] = {}  # a matrix and a place
    marked, heard, signs = dict.fromkeys(checks, 0), 0, np.zeros((2, 2), bool)
    for numbers, h in stack.blocks():
        block = _block(h)
        heard += int(block.heard.any(axis=1).sum())
        signs |= [[(part < 0).any(), (part > 0).any()] for part in (block.h.real, block.h.imag)]
        for check in checks:
            marks = check.marks(block)
            if (found := np.flatnonzero(marks.any(axis=1))).size:
                first = int(numbers[found[0]]), int(marks[found[0]].argmax())
                firsts[check] = min(first, firsts.get(check, first))
                marked[check] += len(found)

    messages, is_complex = [], bool(signs[1].any())
    for check in checks if is_complex else _OF_ANY_VALUES:
        by_chance = check.length(antennas, columns) < _BEYOND_CHANCE and 2 * marked[check] <= heard
        if marked[check] and not by_chance:
            matrix, place = firsts[check]
            which = f"In {counted(marked[check], 'matrix')} of {count:,}, first in matrix {matrix}"
            text = check.message.format(place=place, order=stack.order)
            messages.append(f"{text} ({f'{which}; ' if count > 1 else ''}lamafd counts from 0.)")
    is_long = heard * antennas * columns >= _BEYOND_CHANCE
    return Findings(messages, is_long and is_complex and not signs.all())


def _block(h: Complexes) -> _Block:
    """Values that are not finite have their own warning."""
    h = h if np.isfinite(h).all() else np.where(np.isfinite(h), h, 0)
    peak = np.maximum(np.abs(h.real), np.abs(h.imag)).max(axis=1, keepdims=True)
    unit = divided(h, np.where(peak > 0, peak, 1))  # so that squares neither overflow nor vanish
    unit /= np.maximum(np.linalg.norm(unit, axis=1, keepdims=True), 1)
    return _Block(h, unit, peak[:, 0] > 0)
