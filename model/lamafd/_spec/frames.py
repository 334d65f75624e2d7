"""The core's streams: where each field lies in a beat, and in a line of a vector file."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

from lamafd._spec import tags
from lamafd._spec.chain import cluster
from lamafd._spec.compact import layout
from lamafd._spec.design import Design, core_of
from lamafd._spec.fields import Record
from lamafd._spec.formats import Format
from lamafd._spec.link import Link
from lamafd._spec.receiver.root import MEASUREMENT
from lamafd._spec.receiver.slot import GRANT, GRID_WORDS
from lamafd._spec.records import FUSED, LINK, ROW, SAMPLES

FLAG = Format(False, 1, 0)
_GRID_TAG = {
    "symbol": tags.SYMBOL_WIDTH,
    "subcarrier": tags.SUBCARRIER_WIDTH,
    "allocation": tags.ALLOCATION_WIDTH,
    "slot_sequence": tags.SLOT_SEQUENCE_WIDTH,
}


@dataclass(frozen=True)
class BitField:
    name: str
    format: Format
    port: str  # TDATA, TUSER or TLAST
    lsb: int


@dataclass(frozen=True)
class Member:
    """Where a port carries a whole field of its record."""

    path: str
    port: str
    lsb: int
    width: int


@dataclass(frozen=True)
class Frame:
    """The fields of one beat, in the order of a vector file's columns."""

    fields: tuple[BitField, ...]
    record: str = ""  # that a port carries
    members: tuple[Member, ...] = ()

    @cached_property
    def columns(self) -> dict[str, int]:
        return {field.name: column for column, field in enumerate(self.fields)}

    def used_bits(self, port: str) -> int:
        return sum(field.format.width for field in self.fields if field.port == port)

    @property
    def data_bytes(self) -> int:
        """TDATA is padded with zeros to whole bytes."""
        return -(-self.used_bits("TDATA") // 8)

    def pack(self, port: str, beat: Sequence[int]) -> int:
        """The port's word, from a beat's fields as unsigned integers."""
        pairs = zip(self.fields, beat, strict=True)
        return sum(value << field.lsb for field, value in pairs if field.port == port)

    def unpack(self, words: dict[str, int]) -> list[int]:
        """The reverse of `pack`. A port's top field keeps the padding, so stray bits there show."""
        tops = {field.port: field for field in self.fields}
        return [
            (words[field.port] >> field.lsb)
            & (-1 if tops[field.port] is field else (1 << field.format.width) - 1)
            for field in self.fields
        ]


def frame_of(**ports: Iterable[tuple[str, Format]]) -> Frame:
    """Packs each port's fields from bit 0 up, with no gaps."""
    fields = []
    for port, members in ports.items():
        lsb = 0
        for name, fmt in members:
            fields.append(BitField(name, fmt, port, lsb))
            lsb += fmt.width
    return Frame(tuple(fields))


def _carrying(design: Design, record: Record, **ports: Mapping[str, str]) -> Frame:
    """Each port lists its columns' names, and the fields of the record that they hold."""
    columns: dict[str, list[tuple[str, Format]]] = {port: [] for port in ports}
    members = []
    for port, paths in ports.items():
        lsb = 0
        for name, path in paths.items():
            field = record.field(path)
            count = field.length.count(design) if field.length else 1
            numbered = field.length and (count > 1 or not field.length.user_lanes)
            parts = ["_re", "_im"] if field.complex else [""]
            for index, part in product(range(count) if numbered else [""], parts):
                columns[port].append((f"{name}{index}{part}", field.format(design)))
            members.append(Member(path, port, lsb, field.bits(design)))
            lsb += field.bits(design)
    return replace(frame_of(**columns), record=record.name, members=tuple(members))


def _unless_qpsk(design: Design, path: str) -> dict[str, str]:
    """QPSK leaves no choice of modulation."""
    return {"modulation": path} if core_of(design).constellation.code else {}


def h_frame(design: Design) -> Frame:
    modulations = _unless_qpsk(design, "header.modulations")
    data = {"h": "h", "n0": "header.n0", **modulations, "sequence": "header.number"}
    frame = _carrying(design, ROW, TDATA=data)
    # Only the framer reads TLAST, so it is no field of a row.
    return replace(frame, fields=(*frame.fields, BitField("last", FLAG, "TLAST", 0)))


def y_frame(design: Design) -> Frame:
    return _carrying(
        design, SAMPLES, TDATA={"y": "y"}, TUSER={"tag": "tag"}, TLAST={"last": "last"}
    )


def grid_frame(design: Design) -> Frame:
    user = {name: name for name in ("symbol", "slot_sequence")}
    return _carrying(
        design, GRID_WORDS, TDATA={"word": "words"}, TUSER=user, TLAST={"last": "last"}
    )


def schedule_frame(design: Design) -> Frame:
    """An array's columns have its name in the singular, with the layer's number."""
    *fields, last = GRANT.fields
    data = {f.name.removesuffix("s") if f.length else f.name: f.name for f in fields}
    return _carrying(design, GRANT, TDATA=data, TLAST={"last": last.name})


def z_frame(design: Design) -> Frame:
    """A grid's tag has a column for each of its parts."""
    frame = _carrying(
        design,
        FUSED,
        TDATA={name: name for name in ("z", "variance", "llr")},
        TUSER={name: name for name in ("tag", "saturated", "bad_frame")},
        TLAST={"last": "last_user"},
    )
    columns: dict[str, list[tuple[str, Format]]] = {}
    for field in frame.fields:
        own = [(field.name, field.format)]
        if field.name == "tag" and core_of(design).grid:
            own = [(name, Format(False, width, 0)) for name, width in _GRID_TAG.items()]
        columns.setdefault(field.port, []).extend(own)
    return replace(frame, fields=frame_of(**columns).fields)


def measurements_frame(design: Design) -> Frame:
    """Only a design with input = "grid" has this port."""
    *fields, last = MEASUREMENT.fields
    data = {field.name: field.name for field in fields}
    return _carrying(design, MEASUREMENT, TDATA=data, TLAST={"last": last.name})


def z_places(design: Design) -> list[tuple[int, str]]:
    """For each field of z: its user lane, and its name among that user's fields."""
    core, places = core_of(design), []
    for field in z_frame(design).fields:
        name, number, part = re.split(r"(\d+|$)", field.name, maxsplit=1)
        user_lane, bit = divmod(int(number or 0), core.constellation.bits if name == "llr" else 1)
        places.append((user_lane, f"llr{bit}" if name == "llr" else name + part))
    return places


def link_frame(design: Design, sums: bool = False) -> Frame:
    """What a cluster sends, or with `sums` a node. On the exact link, both are alike."""
    if core_of(design).compact:
        return _compact_frame(design, sums)
    n0 = {"n0": "n0"} if core_of(design).pd else {}
    return _carrying(
        design,
        LINK,
        TDATA={"lane": "lanes", **_unless_qpsk(design, "flags.modulations"), **n0},
        TUSER={
            **{name: f"flags.{name}" for name in ("tag", "saturated", "bad_frame")},
            "last_vector": "flags.last",
            "position": "position",
            "sequence": "flags.number",
        },
        TLAST={"last": "frame_ends"},
    )


def _compact_frame(design: Design, sums: bool) -> Frame:
    """A beat of a cluster's compact link, or of a node's. Its bytes are part of a longer frame."""
    data = Format(False, layout(design, sums).beat, 0)
    return frame_of(TDATA=[("bytes", data)], TLAST=[("last", FLAG)])


def link_beat_bits(design: Design) -> int:
    """Of a cluster's link: TDATA with its padding, and TUSER."""
    frame = link_frame(design)
    return 8 * frame.data_bytes + frame.used_bits("TUSER")


def link_bits_per_vector(design: Design) -> float:
    """Of all clusters' links together."""
    if core_of(design).compact:
        each = layout(design, sums=False).bits_per_vector(design)
    else:
        beats = core_of(design).link_beats + Link.of(design).gram_beats / design.vectors_per_channel
        each = beats * link_beat_bits(design)
    return len(design.cluster_sizes) * each


def port_frame(design: Design, port: str) -> Frame:
    """Of a top's port, such as h_0 or z."""
    sums = partial(link_frame, sums=True)
    frames: dict[str, Callable[[Design], Frame]] = {
        "h": h_frame,
        "y": y_frame,
        "grid": grid_frame,
        "schedule": schedule_frame,
        "link": link_frame,
        "sum": sums,
        "z": z_frame,
        "measurements": measurements_frame,
    }
    return frames[port_kind(port)](design)


def port_kind(port: str) -> str:
    return re.sub(r"_\d+$", "", port)


def input_frames(design: Design) -> dict[str, Frame]:
    """By stream name: h_0, y_0, h_1, …"""
    frames = {kind: port_frame(design, kind) for kind in cluster(design).inputs}
    clusters = range(len(design.cluster_sizes))
    return {f"{kind}_{c}": frame for c in clusters for kind, frame in frames.items()}
