"""Reads a folder of golden vectors, and refuses damaged stimulus."""

from pathlib import Path

import numpy as np

from lamafd._arrays import Ints
from lamafd._errors import LamafdError
from lamafd._spec.allocation import PRB, checked_schedule
from lamafd._spec.frames import grid_frame, input_frames, schedule_frame
from lamafd._vectors.beats import channel_inputs
from lamafd._vectors.golden import Golden
from lamafd._vectors.hexfile import MOST_WORDS, field_masks, read_table
from lamafd._vectors.manifest import MASK, Manifest, SlotManifest, SlotShape, read_manifest
from lamafd._vectors.slot_beats import allocations_in, grid_framing
from lamafd._vectors.slot_golden import SlotGolden


def require_room(manifest: Manifest) -> None:
    if manifest.words > MOST_WORDS:
        most = max(manifest.vectors * MOST_WORDS // manifest.words, 1)
        raise LamafdError(
            f"{manifest.vectors:,} vectors of this design are {manifest.words:,} words, and verify "
            f"holds up to {MOST_WORDS:,}. Use at most {most:,}, or the testbench of lamafd export."
        )


def read_golden(folder: Path) -> Golden:
    """A wrong or short file of expected outputs is left for the checks to fail."""
    manifest = read_manifest(folder)
    require_room(manifest)
    tables = {}
    for name, frame in manifest.frames().items():
        path, is_output = folder / f"{name}.hex", name in manifest.outputs.values()
        table = tables[name] = read_table(path, frame, results=is_output)
        if (unknown := np.argwhere(table < 0)).size:
            raise _damaged(path, f"has unknown bits in beat {unknown[0, 0]}")
        if is_output:
            continue
        if len(table) != manifest.lines(name):
            raise _damaged(
                path, f"has {len(table)} beats, but its manifest needs {manifest.lines(name)}"
            )
        if (too_wide := np.argwhere(table > field_masks(frame))).size:
            beat, column = too_wide[0]
            field = frame.fields[column]
            raise _damaged(path, f"has a {field.name} wider than {field.format} in beat {beat}")
    if tables[MASK][0, 0] != manifest.schedule.mask:
        raise _damaged(folder / f"{MASK}.hex", "differs from the manifest")
    if isinstance(manifest, SlotManifest):
        golden = SlotGolden(manifest, tables)
        _check_slots(folder, golden)
        return golden
    _check_channels(folder, manifest, tables)
    return Golden(manifest, tables)


def _check_channels(folder: Path, manifest: Manifest, tables: dict[str, Ints]) -> None:
    for name in input_frames(manifest.design):
        _check_framing(folder / f"{name}.hex", manifest, name, tables[name][:, -1])
    codes = channel_inputs(manifest.design, tables)[2]
    if (differing := np.argwhere(codes != codes[:, :1])).size:
        channel, cluster, _ = differing[0]
        fault = f"has other modulations than h_0.hex in channel {channel}"
        raise _damaged(folder / f"h_{cluster}.hex", fault)


def _check_framing(path: Path, manifest: Manifest, name: str, last: Ints) -> None:
    if name.startswith("h"):
        length = len(last) // manifest.channels
    else:
        length = len(last) // manifest.vectors * manifest.design.vectors_per_channel
    ends = np.arange(1, len(last) + 1) % length == 0
    ends[-1] = True
    if (wrong := np.flatnonzero(last != ends)).size:
        raise _damaged(path, f"has the wrong `last` in beat {wrong[0]}")


def _check_slots(folder: Path, golden: SlotGolden) -> None:
    design, frame = golden.design, grid_frame(golden.design)
    column = schedule_frame(design).columns["slot_sequence"]
    for number, shape in enumerate(golden.manifest.slots):
        tables, first = golden.tables_of(number), golden.tables["schedule_0"][0, column]
        sequence = (first + number) % (1 << frame.fields[-2].format.width)
        if fault := _schedule_fault(golden, tables["schedule_0"], shape, sequence):
            raise _damaged(folder / "schedule_0.hex", f"{fault} in slot {number}")
        for c in range(len(design.cluster_sizes)):
            if not np.array_equal(tables[f"schedule_{c}"], tables["schedule_0"]):
                fault = f"differs from schedule_0.hex in slot {number}"
                raise _damaged(folder / f"schedule_{c}.hex", fault)
            framing = grid_framing(design, c, shape.prbs, sequence)
            for at, due in enumerate(framing, start=-len(framing)):
                if (tables[f"grid_{c}"][:, at] != due.ravel()).any():
                    fault = f"has a wrong `{frame.fields[at].name}` in slot {number}"
                    raise _damaged(folder / f"grid_{c}.hex", fault)


def _schedule_fault(golden: SlotGolden, beats: Ints, shape: SlotShape, sequence: int) -> str | None:
    design = golden.design
    columns = schedule_frame(design).columns
    due = {
        "slot_sequence": sequence,
        "grid_prbs": shape.prbs,
        "layers": [each.layers for each in shape.allocations] or 0,
        "last": np.arange(len(beats)) == len(beats) - 1,
        **{name: beats[0, columns[name]] for name in ("slot", "first_crb")},
    }
    for name, values in due.items():
        if (beats[:, columns[name]] != values).any():
            return f"has a wrong `{name}`"
    try:
        allocations = checked_schedule(design, allocations_in(design, beats), PRB * shape.prbs)
    except LamafdError as error:
        return f"breaks a rule ({str(error).partition('. ')[0]})"
    return None if SlotShape.of(allocations, shape.prbs) == shape else "differs from the manifest"


def _damaged(path: Path, fault: str) -> LamafdError:
    return LamafdError(f"{path} {fault}. Restore it, or generate the vectors again.")
