"""Small designs that between them take every branch of the hardware's parameters."""

from lamafd import Design

SMALL = {
    "odd": Design(
        antennas=11,
        users=5,
        clusters=2,
        iterations=3,
        vectors_per_channel=2,
        modulation="256qam",
        damping=0.7,
    ),
    "wide-lama": Design(
        antennas=12,
        users=3,
        clusters=[8, 4],
        equalizer="lama",
        iterations=3,
        word_length=8,
        architecture="pd",
        modulation="16qam",
        formats={"gram": "s8/7"},  # so that the sum saturates when nothing else does
        hardware={"antennas_per_beat": 2, "gram_rows": 4, "normalise_lanes": 2, "lama_lanes": 4},
    ),
    "folded-18-bit": Design(
        antennas=7,
        users=4,
        clusters=1,
        iterations=2,
        word_length=18,
        equalizer="lama",
        hardware={"gram_rows": 1, "lama_lanes": 1},
    ),
    "mrc": Design(
        antennas=10,
        users=3,
        clusters=[3, 2, 2, 2, 1],
        equalizer="mrc",
        word_length=13,
        architecture="pd",
        formats={"mrc": "s10/9"},  # so that it saturates when nothing else does
    ),
    "one-by-one": Design(antennas=1, users=1, clusters=1, iterations=3, vectors_per_channel=1),
    "far-apart-formats": Design(
        antennas=6,
        users=2,
        clusters=2,
        iterations=2,
        modulation="64qam",
        damping=0.004,
        formats={
            "gram": "s24/24",
            "gain": "u6/-1",
            "x": "s8/3",
            "v": "s20/18",
            "z": "s10/9",
            "s": "s14/12",
            "var": "u4/4",
            "noise": "u24/22",
            "tau": "u9/7",
            "b": "u6/3",
            "llr": "s3/-1",
            "reciprocal_index": 10,
            "magnitude": "u3/10",
            "log_rho": "u6/3",
        },
        hardware={"lut_products": 64},
    ),
}

# The same for the equalizers that invert G.
INVERSE = {
    "lmmse-odd": Design(
        antennas=13,
        users=5,
        clusters=[9, 4],  # one has fewer antennas than users
        equalizer="lmmse",
        modulation="64qam",
        vectors_per_channel=3,
    ),
    "zf-wide": Design(
        antennas=12,
        users=3,
        clusters=[8, 4],
        equalizer="zf",
        architecture="pd",
        modulation="16qam",
        vectors_per_channel=1,
        hardware={
            "antennas_per_beat": 4,
            "gram_rows": 4,
            "normalise_lanes": 2,
            "factor_lanes": 4,
            "spread_lanes": 4,
            "solve_lanes": 4,
        },
    ),
    "zf-folded": Design(
        antennas=9,
        users=4,
        clusters=2,
        equalizer="zf",
        word_length=10,
        hardware={"gram_rows": 1, "factor_lanes": 1, "solve_lanes": 1},
    ),
    "mix-odd": Design(
        antennas=11,
        users=5,
        clusters=[6, 3, 2],
        equalizer="lama-lmmse",
        architecture="pd",
        modulation="256qam",
        vectors_per_channel=2,
        hardware={"normalise_lanes": 1, "factor_lanes": 3, "solve_lanes": 2, "lama_lanes": 2},
    ),
    "mix-wide": Design(
        antennas=14,
        users=6,
        clusters=[8, 6],
        equalizer="lama-lmmse",
        modulation="16qam",
        vectors_per_channel=1,
        formats={"log_rho": "u4/1"},  # so that rho passes the top of the posterior's table
        hardware={"normalise_lanes": 4, "factor_lanes": 4, "spread_lanes": 2, "solve_lanes": 6},
    ),
    "mix-one-user": Design(
        antennas=1, users=1, clusters=1, equalizer="lama-lmmse", vectors_per_channel=1
    ),
    "mix-far-apart-formats": Design(
        antennas=4,
        users=2,
        clusters=1,
        equalizer="lama-lmmse",
        modulation="16qam",
        formats={
            "gram": "s12/8",
            "n0": "u20/18",
            "shift": 2,
            "loading": "u10/11",
            "factor": "s14/12",
            "ratio": "s9/7",
            "pivot_index": 3,
            "pivot_reciprocal": 9,
            "rough": "s20/16",
            "energy": "u6/4",
            "spread": "u22/16",
            "shortfall": "u8/8",
            "unbias": "u7/5",
            "scaled": "s8/6",
            "forward": "s24/22",
            "quotient": "s10/7",
            "biased": "s20/18",
            "x": "s6/4",
            "excess": "u6/7",
            "share": "u5/5",
        },
    ),
}

_COMPACT = {"link": "compact", "iterations": 2}
COMPACT = {
    "compact-fd": SMALL["odd"].replace(**_COMPACT),
    "compact-pd": SMALL["wide-lama"].replace(**_COMPACT),
    "compact-mix": INVERSE["mix-odd"].replace(**_COMPACT),
    "compact-one-user": SMALL["one-by-one"].replace(**_COMPACT, architecture="pd"),
    # Mantissas that are longer than their values, and exponents that count past their bits.
    "compact-far-apart-fd": INVERSE["zf-folded"].replace(
        **_COMPACT, formats={"link_z": "s14/13", "link_rho": 13, "link_exponent": 5}
    ),
    "compact-far-apart-pd": SMALL["mrc"].replace(
        **_COMPACT, formats={"link_gram": 2, "link_mrc": 16, "link_exponent": 4}
    ),
}


def widened(design, users_per_beat, **changes):
    """Without the lanes that the user lanes must divide."""
    kept = {k: v for k, v in design.hardware.items() if k not in ("lama_lanes", "solve_lanes")}
    return design.replace(hardware={**kept, "users_per_beat": users_per_beat}, **changes)


# Several users a beat: they divide the users or not, and fill one beat or several.
WIDE = {
    "wide-fd": widened(SMALL["odd"], 2),
    "wide-pd": widened(SMALL["wide-lama"], 2, users=5),
    "wide-nominal": widened(SMALL["folded-18-bit"], 3),
    "wide-whole": widened(SMALL["mrc"], 3),
    "wide-zf": widened(INVERSE["zf-wide"], 2),
    "wide-lmmse": widened(INVERSE["lmmse-odd"], 3, link="compact"),
    "wide-mix": widened(INVERSE["mix-odd"], 2, link="compact"),
}

# For blocks that take their sizes as parameters. Its tables are small, so it compiles quickly.
BARE = Design(
    antennas=1, users=1, clusters=1, damping=0.7, formats={"magnitude": 2, "log_rho": "u2/0"}
)

_ON_CHIPS = {"antennas": 9, "users": 2, "clusters": [4, 2, 3], "iterations": 2}
ON_CHIPS = {
    "fd": Design(**_ON_CHIPS, modulation="16qam"),
    "pd": Design(**_ON_CHIPS, architecture="pd", equalizer="lama"),
    "fd-lmmse": Design(**_ON_CHIPS, equalizer="lmmse"),
    "pd-mix": Design(**_ON_CHIPS, architecture="pd", equalizer="lama-lmmse", modulation="16qam"),
}
ON_CHIPS["fd-wide"] = widened(ON_CHIPS["fd"], 2, users=3)
ON_CHIPS["pd-wide"] = widened(ON_CHIPS["pd"], 2, users=5, modulation="16qam")
ON_CHIPS |= {
    f"{name}-compact": ON_CHIPS[name].replace(link="compact")
    for name in ("fd", "pd", "pd-mix", "fd-wide", "pd-wide")
}
# Channels that are longer than the exact link's position counts, or the compact link's index.
_LEAN = {"antennas": 3, "clusters": 3, "equalizer": "mrc", "word_length": 8}
_ONE_LANE = {"normalise_lanes": 1, "gram_rows": 1}
_LONG = {
    "48-users": Design(
        **_LEAN, users=48, architecture="pd", vectors_per_channel=168, hardware=_ONE_LANE
    ),
    "1200-vectors": Design(**_LEAN, users=4, vectors_per_channel=1200),
}
LONG_ON_CHIPS = _LONG | {f"{name}-compact": d.replace(link="compact") for name, d in _LONG.items()}

# For one block each, formats that bring out what the usual ones hide.
_QAM = {"antennas": 2, "users": 1, "clusters": 2, "modulation": "256qam"}
_PAIR = Design(antennas=4, users=2, clusters=2)
_LONG_ROWS = {"antennas": 11, "users": 11, "clusters": 1, "equalizer": "lmmse"}
# The finished sums of G are one bank of flip-flops.
ONE_BANK = Design(antennas=18, users=3, clusters=1, hardware={"gram_rows": 4})
_THREE_ROWS = {"gram_rows": 3, "normalise_lanes": 2}
REVEALING = [
    # The LLRs are not rounded, so an error in the last bit of a sum shows.
    ("llr", Design(**_QAM, formats={"weighted": "s8/0", "rho": "u8/1", "llr": "s24/11"})),
    ("llr", Design(**_QAM, formats={"weighted": "s8/1", "rho": "u6/0", "llr": "s24/11"})),
    # 1 / rho rounds to 0, and must be raised to one LSB.
    ("fusion", Design(**_QAM, formats={"variance": "u6/3"})),
    # Each term of a sum must once be the coarser one, or its shift is by 0 in every test.
    ("normalise", _PAIR.replace(equalizer="lama", formats={"gram": "s4/0", "gain": "u2/-1"})),
    ("denoise", _PAIR.replace(formats={"z": "s6/3"})),
    ("cancel", _PAIR.replace(formats={"a": "s8/5", "s": "s6/4"})),
    ("precision", _PAIR.replace(formats={"noise": "u12/6"})),
    # Nothing is rounded away, so a wrong last bit shows: on a diagonal, or in a padded lane.
    ("normalise", _PAIR.replace(formats={"gram": "s8/4", "gain": "u6/3"})),
    ("gram", _PAIR.replace(users=3, formats={"h": "s4/2"}, hardware={"normalise_lanes": 2})),
    ("gram", ONE_BANK),
    # A cycle straddles two antennas: with one bank, with long rings, and with a single antenna.
    *(
        ("gram", Design(antennas=b, users=u, clusters=1, hardware=_THREE_ROWS))
        for b, u in [(25, 4), (7, 7), (1, 5)]
    ),
    # The cascades of products are long, and the banks of H as short as they can be.
    ("mrc", Design(antennas=5, users=5, clusters=1, hardware={"antennas_per_beat": 5})),
    # With one user, four vectors can wait at once, each with its own end of a channel.
    ("cancel", SMALL["one-by-one"]),
    # A row has more words than a pivot's reciprocal has cycles, so each step waits for the last.
    ("factorise", Design(**_LONG_ROWS, hardware={"normalise_lanes": 1, "factor_lanes": 1})),
    # rho passes the top of the posterior's table.
    ("denoise", _PAIR.replace(formats={"log_rho": "u3/1"})),
    # The ratio saturates when the row does not, and diag(K) when nothing is broken.
    ("factorise", INVERSE["zf-wide"].replace(formats={"ratio": "s8/7"})),
    ("spread", INVERSE["zf-wide"].replace(formats={"spread": "u12/8"})),
    # W is a constant, so only the zeros in the lanes past the last user keep them out of its sums.
    ("cancel", _PAIR.replace(users=3, equalizer="lama", hardware={"lama_lanes": 4})),
    # N0 is coarser than G, and one LSB of G right of the diagonal would show in the factor.
    ("balance", INVERSE["zf-wide"].replace(formats={"gram": "s10/8", "n0": "u8/6"})),
    # v saturates when nothing else does.
    ("cancel", SMALL["odd"].replace(formats={"v": "s4/8"})),
]
