"""Holds a dump against golden vectors, and says how it was read and what it covered."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lamafd._arrays import Ints
from lamafd._caller import option
from lamafd._dumps.columns import Stream
from lamafd._dumps.placement import Placer, agreement, realigned
from lamafd._dumps.reading import Reader
from lamafd._dumps.text import open_dump
from lamafd._errors import LamafdError, counted, some, unknown
from lamafd._spec.design import core_of
from lamafd._spec.frames import Frame, port_frame
from lamafd._vectors.comparison import Comparison, compare, joined
from lamafd._vectors.golden import Golden
from lamafd._vectors.hexfile import UNKNOWN, read_table
from lamafd._vectors.manifest import SlotManifest, read_manifest
from lamafd._vectors.slot_golden import SlotGolden


def compare_dump(
    folder: Path,
    path: Path,
    columns: Sequence[str] = (),
    radix: int | None = None,
    partial: bool = False,
    stream: str = "z",
) -> Comparison:
    """Needs only the folder's manifest and expected file. An ILA's export is always partial."""
    manifest = read_manifest(folder)
    if stream not in manifest.outputs:
        raise unknown("stream", stream, manifest.outputs)
    file = manifest.outputs[stream]
    frame, due = port_frame(manifest.design, stream), manifest.lines(file)
    dump = open_dump(path)
    expected = read_table(folder / f"{file}.hex", frame, results=True)
    tables_due = {file: expected}
    golden = (
        SlotGolden(manifest, tables_due)
        if isinstance(manifest, SlotManifest)
        else Golden(manifest, tables_due)
    )
    keys = [frame.columns[name] for name in _keys(frame)]
    placer = Placer(expected, keys) if partial or dump.from_ila else None

    reader = Reader(dump, Stream(stream, frame, keys[0]), expected, placer)
    reading = reader.choose(columns, radix)
    tables = list(reader.tables(reading))
    covered, notes = reading.layout.covered(frame), [f"Read as {reading}.", *reader.notes]
    if absent := [field.name for n, field in enumerate(frame.fields) if n not in covered]:
        notes.append(f"Not in the dump, and so not checked: {some(absent, 12)}.")
    if dump.is_memory or reader.line_length == 1:
        tables = [_written(table, covered, len(expected), notes) for table in tables]

    if placer:
        result = _in_windows(path, golden, reader.stream, placer, tables, covered, notes)
    else:
        result = compare(path.name, golden, tables[0], covered, stream=stream)
        if 0 < len(tables[0]) < len(expected):
            remedy = option("partial", True)
            notes.append(f"If it is meant to hold only a part of the run, add {remedy}.")
    result = replace(result, notes=tuple(notes))
    if len(expected) != due:
        return result.with_faults(f"{file}.hex has {len(expected)} beats, and its manifest {due}.")
    return result


def _keys(frame: Frame) -> list[str]:
    """The fields that tell beats apart: a count that no arithmetic touches, and two values."""
    if "mean_variance" in frame.columns:
        return ["layer", "mean_variance", "delay_step"]
    return ["tag" if "tag" in frame.columns else "subcarrier", *list(frame.columns)[:2]]


def _written(table: Ints, covered: list[int], expected: int, notes: list[str]) -> Ints:
    """A memory may be deeper than the run is long."""
    rest = table[expected:, covered]
    if not rest.size or not ((rest == 0).all() or (rest == UNKNOWN).all()):
        return table
    notes.append(f"Passed over {counted(len(rest), 'beat')} of unwritten memory at the end.")
    return table[:expected]


def _in_windows(
    path: Path,
    golden: Golden,
    stream: Stream,
    placer: Placer,
    tables: list[Ints],
    covered: list[int],
    notes: list[str],
) -> Comparison:
    expected, tag = golden.tables[golden.manifest.outputs[stream.name]], stream.tag
    unit, beats = (
        ("vectors", core_of(golden.design).user_beats) if stream.name == "z" else ("beats", 1)
    )
    results, spans, seen = [], [], np.zeros(len(expected), bool)
    for table in (table for table in tables if len(table)):
        start = placer.start_of(table, covered)
        there = expected[start : start + len(table)]
        agreeing, compared = agreement(realigned(expected[start:], table, covered), table)
        by_tags = tag in covered and 2 * (there[:, tag] == table[: len(there), tag]).sum() > len(
            there
        )
        if not by_tags and 2 * agreeing[covered].sum() <= compared[covered].sum():
            raise LamafdError(
                f"cannot place {path} in the run: neither its tags nor its values are those of "
                f"the golden vectors. Check that it is of the stream {stream.name}, and of these "
                "vectors."
            )
        window = slice(start, start + len(table))
        results.append(compare(path.name, golden, table, covered, window, stream.name))
        spans.append(f"{start // beats:,} to {(start + len(there) - 1) // beats:,}")
        seen[start : start + len(table)] = True
    if not results:
        raise LamafdError(f"{path} holds no beat with TVALID and TREADY high. Trigger on TVALID.")
    notes.append(f"It covers {seen.sum():,} of {counted(len(seen), 'beat')}: {unit} {some(spans)}.")
    return joined(path.name, results)
