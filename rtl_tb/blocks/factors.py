"""Channels on their way through the inverse, as the model holds them and as the blocks' words."""

from typing import Any

import numpy as np

from lamafd._bittrue.balance import Balanced, balance
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.factorise import Factor, factorise
from lamafd._bittrue.fixed import Complex, Fixed, where
from lamafd._bittrue.gram import gram
from lamafd._spec.design import core_of
from lamafd._spec.signals import least_scale
from rtl_tb.blocks.packing import Values, any_record, in_beats, pack, picked
from rtl_tb.drivers.stimulus import any_complex, any_values
from rtl_tb.drivers.streams import DESIGN, FORMATS, RNG, USERS

INVERSE = core_of(DESIGN).inverse
ANTENNAS = core_of(DESIGN).equalizer_sizes[0]


def any_grams(channels: int) -> tuple[Complex, Fixed]:
    """G and N0 of every size. Some users are silent, and some are twins."""
    h = any_complex(RNG, FORMATS["h"], channels, ANTENNAS, USERS)
    for raw in (h.re.raw, h.im.raw):
        raw[1::5, :, 0], raw[2::5, :, -1] = 0, raw[2::5, :, 0]
    return gram(Datapath(DESIGN), h), any_values(RNG, FORMATS["n0"], channels)


def wild_entries(channels: int) -> np.ndarray:
    """Those that are any bits at all, as a broken link could bring.

    Where they are few, one value saturates alone, and no other flag hides a missing one.
    """
    share = np.resize([0, 0.1, 0, 1, 0, 0.2], channels)
    return RNG.random((channels, USERS, USERS)) < share[:, None, None]


def any_balanced(channels: int) -> Balanced:
    channel = balance(Datapath(DESIGN), *any_grams(channels), ANTENNAS)
    wild = any_complex(RNG, FORMATS["factor"], channels, USERS, USERS).rearranged(np.tril)
    matrix = where(wild_entries(channels), wild, channel.matrix)
    return Balanced(matrix, channel.exponent, channel.loading, channel.silent)


def any_factors(channels: int) -> tuple[Balanced, Factor, Values]:
    channel = any_balanced(channels)
    return channel, factorise(Datapath(DESIGN), channel.matrix), notes_of(channel)


def of_vectors(factor: Factor, channel: np.ndarray) -> Factor:
    parts = (factor.inverse, factor.pivots, factor.singular, factor.broken)
    return Factor(*(part[channel] for part in parts))


def notes_of(channel: Balanced, **given: Any) -> Values:
    shift = Fixed(channel.exponent - least_scale(FORMATS), FORMATS["shift"])
    known = {"shift": shift, "loading": channel.loading, "silent": channel.silent}
    return any_record("note", *channel.silent.shape, **known) | given


def triangle(record: str, lanes: int, matrix: Complex, **rows: Any) -> list[int]:
    """The words of each matrix's lower triangle. `rows` has the other fields, (channels, U)."""
    row, beat = np.nonzero(np.arange(0, USERS, lanes) <= np.arange(USERS)[:, None])
    entries = in_beats(lanes, matrix)[:, row, beat]
    return pack(record, entries=entries, **picked(rows, (slice(None), row)))


def for_each_row(flag: np.ndarray) -> np.ndarray:
    return np.repeat(flag[:, None], USERS, axis=1)


def factor_words(factor: Factor, notes: Values, saturated: np.ndarray | None = None) -> list[int]:
    zeros = factor.pivots.exponent + FORMATS["factor"].integer - 1
    return triangle(
        "factor_word",
        INVERSE.spread_lanes,
        factor.inverse,
        pivot={"mantissa": factor.pivots.mantissa, "zeros": zeros},
        note=notes,
        saturated=for_each_row(factor.singular if saturated is None else saturated),
        broken=for_each_row(factor.broken),
    )
