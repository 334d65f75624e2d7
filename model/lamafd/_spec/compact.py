"""The frames of the compact link. docs/links.md describes them for users."""

from dataclasses import dataclass

from lamafd._spec.design import Design, core_of
from lamafd._spec.link import Link, antennas_width
from lamafd._spec.parallelism import ceil_div
from lamafd._spec.records import FRAME_HEAD
from lamafd._spec.tags import tag_width

CRC_WIDTH = 16
CRC_POLYNOMIAL = 0x8408  # x^16 + x^12 + x^5 + 1, with the lowest bit first
_WIDTHS_TRIED = 4


@dataclass(frozen=True)
class FrameLayout:
    """Of the frames that a cluster sends, or of the sums that a node sends. All are in bits."""

    part: int  # a user's real or imaginary part
    third: int  # what follows them: ρ in FD, and in PD a cluster's exponent
    entry: int  # of G
    vector: int  # a vector's whole frame, without its padding
    row: int  # the same for a row of G, or 0 in FD
    beat: int  # TDATA

    @property
    def vector_beats(self) -> int:
        return ceil_div(self.vector, self.beat)

    @property
    def row_beats(self) -> int:
        return ceil_div(self.row, self.beat)

    def bits_per_vector(self, design: Design) -> float:
        rows = design.users / design.vectors_per_channel
        return self.beat * (self.vector_beats + rows * self.row_beats)


def modulation_width(design: Design) -> int:
    """QPSK leaves no choice."""
    return 2 * bool(core_of(design).constellation.code)


def layout(design: Design, sums: bool) -> FrameLayout:
    """Tries the few narrowest beat widths that cost no cycles, and picks the least padded.

    PD's frames take no more beats than on the exact link, and FD's no more than a vector's samples.
    """
    core, link = core_of(design), Link.of(design)
    widths = {name: fmt.width for name, fmt in core.formats.items()}
    if sums:
        part, third, entry = (link.lane_width * n for n in (1, not core.pd, core.pd))
    elif core.pd:
        third = widths["link_exponent"]
        part, entry = widths["link_mrc"], widths["link_gram"] + third
    else:
        part, third, entry = widths["link_z"], widths["link_rho"] + widths["link_exponent"], 0

    framing, code = FRAME_HEAD.bits(design) + CRC_WIDTH, modulation_width(design)
    vector = framing + tag_width(core) + design.users * (2 * part + third + code * (not core.pd))
    samples = max(core.cluster_sizes) // core.parallelism.antennas_per_beat
    row, fewest_bytes = 0, ceil_div(vector, 8 * max(core.link_beats, samples * (not core.pd)))
    if core.pd:
        row = framing + code + widths["n0"] + antennas_width(design) + design.users * entry
        fewest_bytes = max(fewest_bytes, ceil_div(row, 8 * link.gram_beats // design.users))
    first = max(fewest_bytes, CRC_WIDTH // 8)
    choices = (
        FrameLayout(part, third, entry, vector, row, 8 * n)
        for n in range(first, first + _WIDTHS_TRIED)
    )
    return min(choices, key=lambda choice: choice.bits_per_vector(design))
