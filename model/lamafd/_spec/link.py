"""The link between a cluster and fusion: its lanes, and its beats."""

from dataclasses import dataclass

from lamafd._spec.blocks import gram_beats
from lamafd._spec.design import Design, core_of

SEQUENCE_WIDTH = 8
POSITION_WIDTH = 12
GIVE_UP_CYCLES = 1024  # that a node waits, in mid-channel, for a silent link that has been masked


@dataclass(frozen=True)
class Link:
    """Nodes add the lanes. Each is wide enough for all clusters, so any tree has the same links."""

    lanes: int
    lane_width: int
    gram_beats: int  # in each channel, before a beat for each user of each vector

    @classmethod
    def of(cls, design: Design) -> "Link":
        core = core_of(design)
        widths = {name: fmt.width for name, fmt in core.formats.items()}
        growth = (len(design.cluster_sizes) - 1).bit_length()
        if not core.pooled:
            return cls(3, max(widths["weighted"], widths["rho"] + 1) + growth, 0)
        entries = core.parallelism.normalise_lanes
        width = max(widths["gram"] + growth, widths["mrc"] + growth, antennas_width(design))
        return cls(2 * entries + 1, width, gram_beats(core))


def antennas_width(design: Design) -> int:
    """Algorithm 1 in PD counts the active clusters' antennas. No other design needs to."""
    core = core_of(design)
    return design.antennas.bit_length() if core.pooled and not core.tracked else 1
