"""A cluster's first blocks, from its input ports to G and m."""

from lamafd._spec.blocks import Block, Port, Products, Step, Work, gram_beats, link_beats
from lamafd._spec.core import Core
from lamafd._spec.formats import Format
from lamafd._spec.parallelism import ceil_div, gram_cycles
from lamafd._spec.receiver.chain import RECEIVER_STEPS


def one_bank_antennas(core: Core) -> int:
    """The antennas from which `gram` needs only one bank: it is read in half a channel's time.

    That saves area only if the bank is then flip-flops, which needs most rows of G at once.
    """
    rows = min(core.parallelism.gram_rows, core.users)
    if 2 * rows <= core.users:
        return core.antennas + 1
    return ceil_div(2 * max(gram_beats(core), 8) * rows, core.users)


def gram_banks(core: Core, antennas: int) -> int:
    return 1 if antennas >= one_bank_antennas(core) else 2


def _sample_beats(core: Core, antennas: int) -> int:
    return core.vectors_per_channel * antennas // core.parallelism.antennas_per_beat


def _gram(core: Core, antennas: int) -> Work:
    users, rows = core.users, core.parallelism.gram_rows
    straddles = rows < users and users % rows > 0
    filling = 4 + ceil_div(users, rows) + straddles  # from the last antenna to the first read
    banks_held = (gram_beats(core) + filling) / gram_banks(core, antennas)
    cycles = max(gram_cycles(antennas, users, rows), gram_beats(core), banks_held)
    return Work(cycles, min(rows, users) * (users + 1), antennas * users * (users + 1))


def _mrc(core: Core, antennas: int) -> Work:
    cycles = max(_sample_beats(core, antennas), link_beats(core))
    # Winograd's correction takes a product for each sample. Those of H come from `gram`.
    per_sample = 2 * core.users + 1 if core.winograd else 4 * core.users
    multipliers = per_sample * core.parallelism.antennas_per_beat
    return Work(cycles, multipliers, antennas * per_sample * core.vectors_per_channel)


def _sum_of(core: Core, *signals: str) -> Format:
    """Winograd's identity multiplies sums of two integers."""
    return Format(True, max(core.formats[name].width for name in signals) + 1, 0)


def _mrc_products(core: Core) -> Products:
    if not core.winograd:
        return [("h", "y")]
    return [(_sum_of(core, "h", "y"), _sum_of(core, "h", "y")), ("y", "y")]


H_FRAMER = Block(
    "h_framer",
    lambda core, antennas: Work(antennas),
    {"in": Port("row", last=True)},
    {"out": Port("row", "skew", shared=True)},
    ("antennas",),
    part_of="framer",
)
Y_FRAMER = Block(
    "y_framer",
    lambda core, antennas: Work(_sample_beats(core, antennas)),
    {"in": Port("samples")},
    {"out": Port("samples")},
    ("antennas",),
    part_of="framer",
)
GRAM = Block(
    "gram",
    _gram,
    {"in": Port("row")},
    {"out": Port("gram_beat", "skew"), "corrections": Port("corrections", "corrections")},
    ("antennas",),
    lambda core: [(_sum_of(core, "h"), _sum_of(core, "h"))],
)
MRC = Block(
    "mrc",
    _mrc,
    {"h": Port("row"), "corrections": Port("corrections"), "y": Port("samples")},
    {"out": Port("mrc_beat", "mrc", link_users=True)},
    ("antennas",),
    _mrc_products,
)


def front_chain(core: Core) -> list[Step]:
    """The streams that it reads and never writes are a cluster's input ports."""
    framers = Step(H_FRAMER, ("h",), ("rows",)), Step(Y_FRAMER, ("y",), ("samples",))
    return [
        *(RECEIVER_STEPS if core.grid else framers),
        Step(GRAM, ("rows",), ("gram", "corrections")),
        Step(MRC, ("rows", "corrections", "samples"), ("mrc",)),
    ]
