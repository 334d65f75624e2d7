"""The compact link's frames, written from docs/links.md and not from the hardware."""

import binascii
from collections.abc import Iterator
from dataclasses import dataclass

from lamafd._spec.design import Design, core_of
from rtl_tb.links.beats import Beat, ChannelLayout, Octets


def crc_of(octets: bytes) -> int:
    """Python's own CRC takes each byte's bits in the other order."""

    def mirrored(value: int, bits: int) -> int:
        return int(f"{value:0{bits}b}"[::-1], 2)

    return mirrored(binascii.crc_hqx(bytes(mirrored(octet, 8) for octet in octets), 0xFFFF), 16)


@dataclass(frozen=True)
class Framing:
    design: Design
    layout: ChannelLayout
    part: int  # these four in bits, as the blocks' parameters
    third: int
    entry: int
    beat: int

    def frame(self, index: int, beats: list[Beat], surplus: int = 0) -> list[Octets]:
        """`surplus` makes it that many beats too long, with a check word that is right."""
        first = beats[0]
        head = [(index, 8), (first.number, 8), (first.of_gram, 1), (first.last, 1)]
        head += [(any(any(b.saturated) for b in beats), 1), (any(b.bad_frame for b in beats), 1)]
        word = used = 0
        for value, bits in (*head, *(self._row if first.of_gram else self._vector)(beats)):
            word, used = word | value % (1 << bits) << used, used + bits
        size = self.beat // 8
        length = size * (-(-(used + 16) // self.beat) + surplus) - 2
        octets = (word % (1 << 8 * length)).to_bytes(length, "little")
        octets += (crc_of(octets) ^ index >> 8).to_bytes(2, "little")
        return [
            Octets(tuple(octets[at : at + size]), at + size == len(octets))
            for at in range(0, len(octets), size)
        ]

    @property
    def code_bits(self) -> int:
        return 2 * (self.design.modulation != "qpsk")

    def _row(self, beats: list[Beat]) -> Iterator[tuple[int, int]]:
        core, first = core_of(self.design), beats[0]
        yield first.modulations[0], self.code_bits
        yield first.n0, self.layout.widths["n0"]
        yield first.lanes[-1], self.antennas_bits
        entries = [
            lane for beat in beats for lane in beat.lanes[: core.parallelism.normalise_lanes]
        ]
        yield from ((entry, self.entry) for entry in entries[: self.design.users])

    @property
    def antennas_bits(self) -> int:
        return 1 if core_of(self.design).tracked else self.design.antennas.bit_length()

    def _vector(self, beats: list[Beat]) -> Iterator[tuple[int, int]]:
        yield beats[0].tag, 8
        for user in range(self.design.users):
            beat, user_lane = beats[user // self.layout.user_lanes], user % self.layout.user_lanes
            lanes = beat.lanes[3 * user_lane : 3 * user_lane + 3]
            yield from zip(lanes, (self.part, self.part, self.third), strict=True)
            yield beat.modulations[user_lane], self.code_bits * (not core_of(self.design).pd)
