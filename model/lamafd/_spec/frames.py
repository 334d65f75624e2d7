"""The core's streams: where each field lies in a beat, and in a line of a vector file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.link import POSITION_WIDTH, SEQUENCE_WIDTH, Link

TAG_WIDTH = 8
TAG = Format(False, TAG_WIDTH, 0)
FLAG = Format(False, 1, 0)
MODULATION = Format(False, 2, 0)
SEQUENCE = Format(False, SEQUENCE_WIDTH, 0)
POSITION = Format(False, POSITION_WIDTH, 0)


@dataclass(frozen=True)
class Field:
    name: str
    format: Format
    port: str  # TDATA, TUSER or TLAST
    lsb: int


@dataclass(frozen=True)
class Frame:
    """The fields of one beat, in the order of a vector file's columns."""

    fields: tuple[Field, ...]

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
            fields.append(Field(name, fmt, port, lsb))
            lsb += fmt.width
    return Frame(tuple(fields))


def _complex(name: str, fmt: Format, labels: Iterable[object] = ("",)) -> list[tuple[str, Format]]:
    return [(f"{name}{label}_{part}", fmt) for label in labels for part in ("re", "im")]


def h_frame(design: Design) -> Frame:
    core = core_of(design)
    formats = core.formats
    users = range(design.users if core.constellation.code else 0)  # QPSK leaves no choice
    modulations = [(f"modulation{user}", MODULATION) for user in users]
    header = [("n0", formats["n0"]), *modulations, ("sequence", SEQUENCE)]
    return frame_of(
        TDATA=[*_complex("h", formats["h"], range(design.users)), *header],
        TLAST=[("last", FLAG)],
    )


def y_frame(design: Design) -> Frame:
    core = core_of(design)
    return frame_of(
        TDATA=_complex("y", core.formats["y"], range(core.parallelism.antennas_per_beat)),
        TUSER=[("tag", TAG)],
        TLAST=[("last", FLAG)],
    )


def z_frame(design: Design) -> Frame:
    core = core_of(design)
    formats = core.formats
    llrs = [(f"llr{bit}", formats["llr"]) for bit in range(core.constellation.bits)]
    return frame_of(
        TDATA=[*_complex("z", formats["z"]), ("variance", formats["variance"]), *llrs],
        TUSER=[("tag", TAG), ("saturated", FLAG), ("bad_frame", FLAG)],
        TLAST=[("last", FLAG)],
    )


def link_frame(design: Design) -> Frame:
    core = core_of(design)
    link = Link.of(design)
    data = [(f"lane{lane}", Format(True, link.lane_width, 0)) for lane in range(link.lanes)]
    if core.constellation.code:
        data.append(("modulation", MODULATION))
    if core.pooled:
        data.append(("n0", core.formats["n0"]))
    flags = [(name, FLAG) for name in ("saturated", "bad_frame", "last_vector")]
    return frame_of(
        TDATA=data,
        TUSER=[("tag", TAG), *flags, ("position", POSITION), ("sequence", SEQUENCE)],
        TLAST=[("last", FLAG)],
    )


def link_bits_per_vector(design: Design) -> float:
    """Of one cluster's link, with TUSER and without padding."""
    frame = link_frame(design)
    beats = design.users + Link.of(design).gram_beats / design.vectors_per_channel
    return beats * (frame.used_bits("TDATA") + frame.used_bits("TUSER"))


def input_frames(design: Design) -> dict[str, Frame]:
    """By stream name: h_0, y_0, h_1, …"""
    frames = {"h": h_frame(design), "y": y_frame(design)}
    clusters = range(len(design.cluster_sizes))
    return {f"{kind}_{c}": frame for c in clusters for kind, frame in frames.items()}
