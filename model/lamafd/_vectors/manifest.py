"""manifest.json: all that is needed to read a folder of golden vectors."""

import dataclasses
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from lamafd._errors import LamafdError, counted
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.allocation import PRB, SYMBOLS, Allocation
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design, core_of, design_from, stored_settings
from lamafd._spec.design_file import check_version
from lamafd._spec.dmrs import data_elements
from lamafd._spec.formats import Format
from lamafd._spec.frames import FLAG, Frame, frame_of, input_frames, port_frame
from lamafd._spec.receiver.numbers import antenna_beats
from lamafd._spec.schedule import Schedule
from lamafd._spec.tags import MOST_ALLOCATIONS
from lamafd._spec.text import read_text

VECTORS_FORMAT_VERSION = 2  # it adds whole slots. Vectors of channels are still written as 1
MANIFEST = "manifest.json"
MASK = "active_clusters"
MEASUREMENTS = "measurements"
FLOAT_Z = Format(True, 32, 20)


def sent_frame(design: Design) -> Frame:
    """No stream of the core: for each user, the bits sent and floating point's z."""
    bits = [(f"bit{bit}", FLAG) for bit in range(core_of(design).constellation.bits)]
    return frame_of(none=[*bits, ("float_z_re", FLOAT_Z), ("float_z_im", FLOAT_Z)])


def output_files(design: Design) -> dict[str, str]:
    """By stream, and without their .hex."""
    return {"z": "expected"} | ({MEASUREMENTS: MEASUREMENTS} if core_of(design).grid else {})


@dataclass(frozen=True)
class Manifest:
    design: Design
    seed: int
    vectors: int
    snr_db: tuple[float, ...]  # the channels take these in turn; corners have none
    channel: str
    iid: bool
    schedule: Schedule

    format_version: ClassVar[int] = 1

    @property
    def outputs(self) -> dict[str, str]:
        """Each output stream's file, without its .hex."""
        return output_files(self.design)

    @property
    def extent(self) -> str:
        return f"on {counted(self.channels, 'channel')}"

    @property
    def channels(self) -> int:
        """The last one may have fewer vectors than the others."""
        return -(-self.vectors // self.design.vectors_per_channel)

    def frames(self) -> dict[str, Frame]:
        """By file name, without its .hex."""
        design = self.design
        mask = frame_of(none=[("mask", Format(False, len(design.cluster_sizes), 0))])
        results = {name: port_frame(design, stream) for stream, name in self.outputs.items()}
        return {**input_frames(design), MASK: mask, **results, "sent": sent_frame(design)}

    @property
    def words(self) -> int:
        return sum(self.lines(name) * len(frame.fields) for name, frame in self.frames().items())

    def lines(self, name: str) -> int:
        if name == MASK:
            return 1
        kind, _, cluster = name.partition("_")
        if name == "expected":
            return self.vectors * core_of(self.design).user_beats
        if not cluster:
            return self.vectors * self.design.users
        antennas = self.design.cluster_sizes[int(cluster)]
        if kind == "h":
            return self.channels * antennas
        return self.vectors * antennas // core_of(self.design).parallelism.antennas_per_beat

    def to_json(self) -> str:
        return json.dumps(self._document(), indent=2) + "\n"

    def _document(self) -> dict[str, Any]:
        return {
            "format_version": self.format_version,
            "design": stored_settings(self.design.resolved()),
            "seed": self.seed,
            "vectors": self.vectors,
            "channels": self.channels,
            "snr_db": self.snr_db,
            "channel": {"description": self.channel, "iid": self.iid},
            **dataclasses.asdict(self.schedule),
            "files": {
                f"{name}.hex": self._file(name, frame) for name, frame in self.frames().items()
            },
        }

    def _file(self, name: str, frame: Frame) -> dict[str, Any]:
        is_stream = name not in ("sent", MASK)
        fields = [
            {"name": field.name, "column": column, "format": str(field.format)}
            | dataclasses.asdict(field.format)
            | ({"port": field.port, "lsb": field.lsb} if is_stream else {})
            for column, field in enumerate(frame.fields)
        ]
        stream = {"stream": "z" if name == "expected" else name, "tdata_bits": 8 * frame.data_bytes}
        return {**(stream if is_stream else {}), "lines": self.lines(name), "fields": fields}


@dataclass(frozen=True)
class AllocationShape:
    vectors: int  # its data elements
    layers: int


@dataclass(frozen=True)
class SlotShape:
    """What sets the beats that a slot has on each port."""

    prbs: int  # of its grid
    allocations: tuple[AllocationShape, ...]

    @classmethod
    def of(cls, allocations: Iterable[Allocation], prbs: int) -> "SlotShape":
        shapes = (AllocationShape(int(data_elements(a).sum()), len(a.layers)) for a in allocations)
        return cls(prbs, tuple(shapes))

    @property
    def vectors(self) -> int:
        return sum(each.vectors for each in self.allocations)


@dataclass(frozen=True)
class SlotManifest(Manifest):
    """Of a design that takes a grid. A vector is a data element, and each slot has a channel."""

    slots: tuple[SlotShape, ...]

    format_version: ClassVar[int] = VECTORS_FORMAT_VERSION

    @property
    def extent(self) -> str:
        return f"in {counted(len(self.slots), 'slot')}"

    @property
    def channels(self) -> int:
        return len(self.slots)

    def lines(self, name: str) -> int:
        return 1 if name == MASK else sum(self.slot_lines(name))

    def slot_lines(self, name: str) -> list[int]:
        """An empty slot has one beat of `schedule`, and one of `measurements`."""
        core, (kind, _, cluster) = core_of(self.design), name.partition("_")
        if kind == "grid":
            beats = SYMBOLS * PRB * antenna_beats(core, core.cluster_sizes[int(cluster)])
            return [slot.prbs * beats for slot in self.slots]
        if kind == "schedule":
            return [len(slot.allocations) or 1 for slot in self.slots]
        if kind == MEASUREMENTS:
            return [sum(each.layers for each in slot.allocations) or 1 for slot in self.slots]
        beats = core.user_beats if kind == "expected" else core.users
        return [slot.vectors * beats for slot in self.slots]

    def _document(self) -> dict[str, Any]:
        """Each slot's schedule gives its modulations."""
        document = super()._document()
        del document["channels"], document["modulations"]
        return document | {"slots": [dataclasses.asdict(slot) for slot in self.slots]}


def _with_slots(manifest: Manifest, slots: list[dict[str, Any]]) -> SlotManifest:
    design, shapes = manifest.design, list[SlotShape]()
    for slot in slots:
        prbs = int(slot["prbs"])
        own = [AllocationShape(int(a["vectors"]), int(a["layers"])) for a in slot["allocations"]]
        fits = all(each.vectors > 0 and 0 < each.layers <= design.users for each in own)
        if not (fits and 0 < prbs <= design.prbs and len(own) <= MOST_ALLOCATIONS):
            raise ValueError(f"slot {len(shapes)} does not fit the design")
        shapes.append(SlotShape(prbs, tuple(own)))
    if manifest.vectors != sum(shape.vectors for shape in shapes):
        raise ValueError("its slots do not have its vectors")
    return SlotManifest(**vars(manifest), slots=tuple(shapes))


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        hint = f"{folder / 'vectors'}" if (folder / "vectors" / MANIFEST).is_file() else None
        raise LamafdError(
            f"{folder} has no {MANIFEST}. Give {hint or 'a folder that `lamafd vectors` wrote'}."
        )
    # A JSON string cannot span lines, so a line that starts like this is a comment.
    text = re.sub(r"(?m)^[ \t]*(//|#).*", "", read_text(path))
    try:
        document = json.loads(text)
        version = document["format_version"]
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise _damaged(path, error) from None
    check_version(path, version, VECTORS_FORMAT_VERSION)
    try:
        design = design_from(document["design"])
        grid = core_of(design).grid
        modulations = None if grid else document["modulations"]
        manifest = Manifest(
            design,
            int(document["seed"]),
            int(document["vectors"]),
            tuple(float(snr) for snr in document["snr_db"]),
            str(document["channel"]["description"]),
            bool(document["channel"]["iid"]),
            Schedule.of(design, modulations, document["active_clusters"]),
        )
        require_hardware(manifest.design)
        noise_power(manifest.design, manifest.snr_db)
        if manifest.vectors < 1 or manifest.seed < 0:
            raise ValueError("vectors or seed is out of range")
        if grid:
            return _with_slots(manifest, document["slots"])
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise _damaged(path, error) from None
    return manifest


def _damaged(path: Path, error: Exception) -> LamafdError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else error
    return LamafdError(f"{path} is damaged ({cause}). Restore it, or generate the vectors again.")
