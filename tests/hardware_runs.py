"""Which bench runs on which design. The tests run them all, and `make mutate` picks from them."""

from block_cases import DATAPATH, INVERTING, MIXING
from designs import COMPACT, INVERSE, LONG_ON_CHIPS, ON_CHIPS, SMALL, WIDE
from lamafd._spec.compact import layout

CORES = SMALL | INVERSE | COMPACT | WIDE

FIRST_BLOCKS = {"odd": DATAPATH, "mix-odd": [*INVERTING, *MIXING]}  # each block is in one
BLOCKS = {
    **FIRST_BLOCKS,
    **dict.fromkeys(("wide-lama", "wide-pd"), DATAPATH),
    "wide-mix": [*FIRST_BLOCKS["mix-odd"], "mirror"],
    "compact-pd": ["mirror"],
    # The other two pairings of FD or PD with a measured or a nominal gain.
    "mrc": ["gram", "normalise"],
    "wide-nominal": ["gram", "normalise", "cancel"],
    **{
        name: [*INVERTING, *(MIXING if name.startswith("mix") else ()), "equalizer"]
        for name in INVERSE
    },
}

# Each takes half a minute to compile. Between them, they have every equalizer in FD or PD.
KERNELS = [
    *("odd", "wide-pd", "mrc"),
    *("wide-mix", "mix-wide", "wide-lmmse", "zf-wide", "compact-far-apart-fd"),
]
CHIP_KERNELS = ["pd", "fd-wide", "fd-compact", "pd-mix-compact", "pd-wide-compact"]
CHIPS = {
    "icarus": ["pd", "fd-compact", "pd-wide"],
    "verilator": ["fd", "pd-mix-compact"],
}
# The scenarios of `unpack` corrupt the other kinds of frame.
FAULTS = ["pd-compact", "pd", "fd-wide"]
# On Verilator. The kernels take all of the long designs, since they are far quicker.
LONG_FAULTS = ["48-users"]
LONG_FAULTS_OUTSIDE_CI = ["1200-vectors", "1200-vectors-compact"]  # `make line_coverage` runs them


def _framed(design, sums=False, **changes):
    own = layout(design, sums)
    sizes = {"PART_W": own.part, "THIRD_W": own.third, "ENTRY_W": own.entry, "DATA_W": own.beat}
    return design, sizes | changes


_FRAMED = {
    "pd": _framed(ON_CHIPS["pd-wide-compact"], DATA_W=24),  # rows and vectors differ in beats
    "fd": _framed(ON_CHIPS["fd-wide-compact"]),
    "sums in qpsk": _framed(ON_CHIPS["pd-compact"], sums=True),
    "one beat": _framed(CORES["compact-one-user"]),
}
# The designs and parameters with which a link's blocks run their scenarios, in both languages.
LINK_BLOCKS = {
    "node": {
        "pd": (CORES["wide-pd"], {"LINKS": 4}),
        "fd": (CORES["odd"], {"LINKS": 5}),
        "one beat": (CORES["one-by-one"], {"LINKS": 3}),
    },
    "ingress": {
        "pd": (ON_CHIPS["pd"], {}),
        "aliasing": (LONG_ON_CHIPS["1200-vectors"], {}),
        "compact": (ON_CHIPS["fd-compact"], {}),
    },
    "pack": _FRAMED,
    "unpack": _FRAMED,
}
