"""Draws and packs the records that pass between blocks, by the names of their fields.

A field's value is a Fixed or a Complex in the field's format, or plain integers; a record inside
another is a dict. An array has its elements on the last axis. All other axes broadcast, and give a
word for each of their elements.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._spec.design import core_of
from lamafd._spec.fields import FLAG, Field, Record
from lamafd._spec.record_table import RECORDS
from rtl_tb.drivers.stimulus import any_complex, any_values
from rtl_tb.drivers.streams import DESIGN, PARALLELISM, RNG, USERS, Padded

Values = Mapping[str, Any]


def pack(record: str, user_lanes: int = PARALLELISM.users_per_beat, /, **values: Any) -> list[int]:
    """Records that travel in groups are taken as whole vectors, in beats of `user_lanes`."""
    words, width = _words(_record_parts(RECORDS[record], values)), RECORDS[record].bits(DESIGN)
    if not RECORDS[record].grouped:
        return words
    beats = []
    for start in range(0, len(words), USERS):
        vector = words[start : start + USERS]
        for users in (
            vector[first : first + user_lanes] for first in range(0, len(vector), user_lanes)
        ):
            beats.append(
                Padded(sum(word << user_lane * width for user_lane, word in enumerate(users)))
            )
            beats[-1].mask = (1 << len(users) * width) - 1
    return beats


def bits(value: Any, array: bool = False) -> list[int]:
    """The words of a port that carries one value, or one array, and no record."""
    if isinstance(value, Fixed | Complex):
        return _words(_parts(value, value.format.width, array))
    return np.ravel(value).astype(int).tolist()


def any_record(record: str, /, *shape: int, **given: Any) -> dict[str, Any]:
    """Random values for the fields that are not given, also in the records inside it."""
    values = {}
    for field in RECORDS[record].fields:
        if isinstance(field.holds, Record):
            values[field.name] = any_record(field.holds.name, *shape, **given.pop(field.name, {}))
        else:
            values[field.name] = (
                given.pop(field.name) if field.name in given else _any(field, shape)
            )
    assert not given, f"{record} has no {', '.join(given)}"
    return values


def picked(values: Any, index: Any) -> Any:
    """Indexes a value, or each one in a record."""
    if isinstance(values, Mapping):
        return {name: picked(value, index) for name, value in values.items()}
    return values[index]


def turning_path(flags: Values) -> Datapath:
    """With the rotations of these flags, in a design that has any."""
    return Datapath(DESIGN, rotation=flags["rotation"] if core_of(DESIGN).grid else None)


def or_saturated(flags: Values, saturated: Any) -> Values:
    return {**flags, "saturated": flags["saturated"] | saturated}


def of_channel(flags: Values, channel: Values) -> Values:
    """The label comes with the channel, and a fault with either the channel or the vector."""
    joined = {"label": channel["label"], "bad_frame": flags["bad_frame"] | channel["bad_frame"]}
    return or_saturated({**flags, **joined}, channel["saturated"])


def in_beats(lanes: int, value: Any) -> Any:
    """Cuts the last axis into (beats, lanes), padded with 0."""

    def cut(raw: np.ndarray) -> np.ndarray:
        padding = [(0, 0)] * (raw.ndim - 1) + [(0, -raw.shape[-1] % lanes)]
        return np.pad(raw, padding).reshape(*raw.shape[:-1], -1, lanes)

    return value.rearranged(cut) if isinstance(value, Fixed | Complex) else cut(value)


def _any(field: Field, shape: tuple[int, ...]) -> Any:
    fmt = field.format(DESIGN)
    if field.length:
        shape = (*shape, field.length.count(DESIGN))
    if field.holds is FLAG:
        return RNG.random(shape) < 0.1
    if field.holds.name == "modulation":
        return RNG.integers(0, core_of(DESIGN).constellation.code + 1, shape)
    if field.holds.whole:
        return RNG.integers(fmt.min_raw, fmt.max_raw + 1, shape)
    return (any_complex if field.complex else any_values)(RNG, fmt, *shape)


def _record_parts(record: Record, values: Values) -> Iterator[tuple[Any, int]]:
    names = {field.name for field in record.fields}
    given = set(values) | {field.name for field in record.fields if not field.needed(DESIGN)}
    assert given == names, f"{record.name} lacks or has no {given ^ names}"
    for field in record.fields:
        value = values.get(field.name)
        if not field.needed(DESIGN):
            yield 0, 1
        elif isinstance(field.holds, Record):
            yield from _record_parts(field.holds, value)
        else:
            fmt = field.format(DESIGN)
            assert getattr(value, "format", fmt) == fmt, f"{field.name} is not in {fmt}"
            parts = list(_parts(value, fmt.width, field.length is not None))
            assert len(parts) == field.count(DESIGN), f"{field.name} has {len(parts)} values"
            yield from parts


def _parts(value: Any, width: int, array: bool) -> Iterator[tuple[Any, int]]:
    """Each real value and its width, from the lowest bits up."""
    halves = (value.re, value.im) if isinstance(value, Complex) else (value,)
    raws = [np.asarray(half.raw if isinstance(half, Fixed) else half) for half in halves]
    for index in [(..., lane) for lane in range(raws[0].shape[-1])] if array else [...]:
        yield from ((raw[index], width) for raw in raws)


def _words(parts: Iterator[tuple[Any, int]]) -> list[int]:
    words, lsb = np.zeros((), dtype=object), 0
    for raw, width in parts:
        words = words + ((np.asarray(raw, dtype=np.int64).astype(object) % (1 << width)) << lsb)
        lsb += width
    return np.ravel(np.asarray(words, dtype=object)).tolist()
