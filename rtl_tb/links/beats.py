"""The beats that pass between a link's blocks, as plain unsigned integers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lamafd._spec.design import Design, core_of
from lamafd._spec.fields import Field, Record
from lamafd._spec.link import Link
from lamafd._spec.record_table import RECORDS


class Beat(NamedTuple):
    """The record `link`, with its flags spelt out."""

    lanes: tuple[int, ...]
    n0: int
    tag: int
    last: int
    bad_frame: int
    modulations: tuple[int, ...]
    number: int
    saturated: tuple[int, ...]
    position: int
    of_gram: int
    frame_ends: int


class Octets(NamedTuple):
    """A beat of the compact link."""

    data: tuple[int, ...]
    last: int


def flat(beat: Beat | Octets) -> list[int]:
    return [int(n) for value in beat for n in (value if isinstance(value, tuple) else [value])]


def refilled(like: Beat | Octets, numbers: list[int]) -> Beat | Octets:
    """The reverse of `flat`."""
    rest = iter(numbers)
    return like._make(
        tuple(next(rest) for _ in value) if isinstance(value, tuple) else next(rest)
        for value in like
    )


@dataclass(frozen=True)
class ChannelLayout:
    """Which beat of a channel comes at which position of a link, and the fields' widths."""

    link: Link
    user_lanes: int
    vector_beats: int
    widths: dict[str, int]  # of a beat's fields

    @classmethod
    def of(cls, design: Design) -> "ChannelLayout":
        widths = {field.name: field.format(design).width for field in _fields(RECORDS["link"])}
        assert tuple(widths) == Beat._fields
        core = core_of(design)
        return cls(Link.of(design), core.parallelism.link_users, core.link_beats, widths)

    @property
    def blank(self) -> Beat:
        by_user_lane = (0,) * self.user_lanes
        return Beat((0,) * self.link.lanes, 0, 0, 0, 0, by_user_lane, 0, by_user_lane, 0, 0, 0)

    def frame_of(self, position: int) -> int:
        """−1 for G, and then the vector."""
        return max((position - self.link.gram_beats) // self.vector_beats, -1)

    def beat(self, number: int, position: int, last: bool, **fields: object) -> Beat:
        frame = self.frame_of(position)
        return self.blank._replace(
            number=number % (1 << self.widths["number"]),
            position=position % (1 << self.widths["position"]),
            last=last,
            of_gram=frame < 0,
            frame_ends=self.frame_of(position + 1) != frame,
            **fields,
        )

    def channel_beats(self, vectors: int) -> int:
        return self.link.gram_beats + vectors * self.vector_beats

    def channel(self, number: int, vectors: int, lanes: int = 0) -> list[Beat]:
        """`lanes` is what each lane holds."""
        return [
            self.beat(
                number, place, self.frame_of(place) == vectors - 1, lanes=(lanes,) * self.link.lanes
            )
            for place in range(self.channel_beats(vectors))
        ]


def _fields(record: Record) -> Iterator[Field]:
    for field in record.fields:
        yield from _fields(field.holds) if isinstance(field.holds, Record) else [field]
