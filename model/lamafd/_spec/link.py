"""The link between a cluster and fusion: its lanes, and its beats."""

from dataclasses import dataclass

from lamafd._spec.blocks import gram_beats, link_beats
from lamafd._spec.design import Design, core_of

POSITION_WIDTH = 12
INDEX_WIDTH = 8  # of a frame's index in its channel, on the compact link
LONGEST_REPEAT = 256  # beats. A longer step back may be a loss that wrapped the position
GIVE_UP_CYCLES = 1024  # that a node waits, in mid-channel, for a silent link that has been masked


@dataclass(frozen=True)
class Link:
    """Nodes add the lanes. Each is wide enough for all clusters, so any tree has the same links."""

    lanes: int
    lanes_per_user: int  # that each user of a beat takes
    lane_width: int
    gram_beats: int  # in each channel, before those of its vectors

    @classmethod
    def of(cls, design: Design) -> "Link":
        core = core_of(design)
        widths = {name: fmt.width for name, fmt in core.formats.items()}
        users = core.parallelism.link_users
        growth = (len(design.cluster_sizes) - 1).bit_length()
        if not core.pd:
            width = max(widths["weighted"], widths["rho"] + 1) + growth
            own = [widths["z"], widths.get("link_z", 0)] if core.compact else []
            return cls(3 * users, 3, max(width, *own, _float_width(widths, "link_rho")), 0)
        entries = core.parallelism.normalise_lanes
        width = max(widths["gram"] + growth, widths["mrc"] + growth, antennas_width(design))
        if not core.compact:
            return cls(max(2 * entries + 1, 2 * users), 2, width, gram_beats(core))
        # A beat has one real value for each entry of G, and the number of antennas.
        width = max(width, *(_float_width(widths, name) for name in ("link_gram", "link_mrc")))
        return cls(max(entries + 1, 3 * users), 3, width, gram_beats(core))


def _float_width(widths: dict[str, int], mantissa: str) -> int:
    """On its way to the frames, a rounded value travels in a lane."""
    return widths.get(mantissa, 0) + widths.get("link_exponent", 0)


def position_width(design: Design) -> int:
    """A compact link's positions never leave a chip, so they can span its longest gap."""
    if not core_of(design).compact:
        return POSITION_WIDTH
    gram = Link.of(design).gram_beats
    longest_frame = max(core_of(design).link_beats, gram // design.users)
    return ((longest_frame << INDEX_WIDTH) + gram).bit_length() + 1


def positions_may_alias(design: Design) -> bool:
    """Whether a channel of the design's own length has frames that only a longer position could
    tell apart. Otherwise, frames that are 4,096 beats apart end at different beats."""
    span, core = 1 << POSITION_WIDTH, core_of(design)
    beats = Link.of(design).gram_beats + link_beats(core)
    return not core.compact and span % core.link_beats == 0 and beats > span


def antennas_width(design: Design) -> int:
    """Algorithm 1 in PD counts the active clusters' antennas. No other design needs to."""
    core = core_of(design)
    return design.antennas.bit_length() if core.pd and not core.tracked else 1
