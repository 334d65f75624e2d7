"""The blocks that every core has: their streams, their cycles and their multipliers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from lamafd._spec.core import Core
from lamafd._spec.parallelism import matrix_cycles


@dataclass(frozen=True)
class Work:
    """What one instance of a block does for a channel and all its vectors."""

    cycles: float
    multipliers: int = 0  # products with a constant are left out
    products: int = 0  # without padding


@dataclass(frozen=True)
class Port:
    """A stream of one kind of record."""

    record: str
    # Of its FIFO in the kernel, as "skew" for kSkewDepth. An input's overrides its writer's.
    depth: str | None = None
    shared: bool = False  # an output whose every beat goes to each of its readers, or to none


@dataclass(frozen=True)
class Block:
    """One name serves its model, its kernel stage, its RTL module, its bench and its cost."""

    name: str
    work: Callable[[Core, int], Work]  # given the antennas behind this instance
    inputs: Mapping[str, Port] = field(default_factory=dict, hash=False)
    outputs: Mapping[str, Port] = field(default_factory=dict, hash=False)
    constants: tuple[str, ...] = ()  # parameters that differ from cluster to cluster


@dataclass(frozen=True)
class Step:
    """An instance in a chain. The streams' names are in the order of the block's ports."""

    block: Block
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    place: str = ""  # tells the instances of one block apart, as in "iteration2"


def user_beats(core: Core) -> int:
    """In a channel, for a stream that carries every user of every vector."""
    return core.user_beats * core.vectors_per_channel


def link_beats(core: Core) -> int:
    """The same on a link."""
    return core.link_beats * core.vectors_per_channel


def for_each_user(core: Core, multipliers: int, beats_each: int = 1, products: int = 0) -> Work:
    """Of a block with so many multipliers for each user of a beat."""
    return Work(
        beats_each * user_beats(core),
        multipliers * core.parallelism.users_per_beat,
        (products or multipliers) * core.users * core.vectors_per_channel,
    )


def gram_beats(core: Core) -> int:
    return matrix_cycles(core.users, core.users, core.parallelism.normalise_lanes)


def one_bank_antennas(core: Core) -> int:
    """From here on, one bank of finished sums will do: it is read in half a channel's time.

    That saves only if it is then plain flip-flops, which takes all rows of G at once.
    """
    one_phase = core.parallelism.gram_rows >= core.users
    return 2 * max(gram_beats(core), 8) if one_phase else core.antennas + 1


def gram_banks(core: Core, antennas: int) -> int:
    return 1 if antennas >= one_bank_antennas(core) else 2


def _sample_beats(core: Core, antennas: int) -> int:
    return core.vectors_per_channel * antennas // core.parallelism.antennas_per_beat


def _framer(core: Core, antennas: int) -> Work:
    return Work(max(antennas, _sample_beats(core, antennas)))


def _gram(core: Core, antennas: int) -> Work:
    users, rows = core.users, core.parallelism.gram_rows
    filling = 4 + (rows < users)  # of its pipeline
    banks_held = (gram_beats(core) + filling) / gram_banks(core, antennas)
    cycles = max(matrix_cycles(antennas, users, rows), gram_beats(core), banks_held)
    return Work(cycles, min(rows, users) * (users + 1), antennas * users * (users + 1))


def _mrc(core: Core, antennas: int) -> Work:
    cycles = max(_sample_beats(core, antennas), link_beats(core))
    # Winograd's corrections take a product for each sample, and for each entry of H.
    per_sample, per_row = (2 * core.users + 1, core.users) if core.winograd else (4 * core.users, 0)
    multipliers = per_sample * core.parallelism.antennas_per_beat + per_row
    return Work(cycles, multipliers, antennas * (per_sample * core.vectors_per_channel + per_row))


def _link(core: Core, antennas: int) -> Work:
    """At each end of a compact link, a short frame may wait behind a long one of the other kind."""
    waiting = core.compact * 2 * abs(core.link_beats - gram_beats(core) // core.users)
    return Work(link_beats(core) + core.pooled * (gram_beats(core) + waiting))


def _scales_each_user(core: Core, antennas: int) -> Work:
    return for_each_user(core, 2)


FRAMER = Block("framer", _framer)
GRAM = Block("gram", _gram, {"in": Port("row")}, {"out": Port("gram_beat")}, ("antennas",))
MRC = Block(
    "mrc",
    _mrc,
    {"h": Port("row"), "y": Port("samples")},
    {"out": Port("mrc_beat", "mrc")},
    ("antennas",),
)
WEIGH = Block("weigh", _scales_each_user, {"in": Port("equalized")}, {"out": Port("vote")})
LINK = Block("link", _link)
NODE = Block("node", _link)  # counted for each link that enters it
FUSION = Block("fusion", _scales_each_user, {"in": Port("votes")}, {"out": Port("fused")})
