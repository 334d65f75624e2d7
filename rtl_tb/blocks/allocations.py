"""The tags of a grid's vectors, for the benches of the blocks that follow them."""

from dataclasses import dataclass

import numpy as np

from lamafd._spec import tags
from lamafd._spec.receiver.numbers import MOST_LAYERS
from rtl_tb.drivers.streams import RNG, USERS


@dataclass(frozen=True)
class Vector:
    tag: int
    symbol: int  # or OPENING, or CLOSING
    allocation: int  # counts all of them, without wrapping
    layers: int
    centre: float  # in symbols
    ends_slot: bool


def any_vectors(allocations: int) -> list[Vector]:
    """Some allocations have no layers, and a few have lost their opening or closing vector."""
    vectors, slot, number = [], 0, 0
    for allocation in range(allocations):
        layers = int(RNG.integers(min(USERS, MOST_LAYERS) + 1))
        first, last = sorted(RNG.integers(14, size=2).tolist())
        ends_slot, owner = bool(RNG.random() < 0.3), (slot % 16, number)
        symbols = RNG.integers(14, size=RNG.integers(1, 7) * bool(layers)).tolist()
        own = [(tags.grid_tag(*owner, int(RNG.integers(3300)), each), each) for each in symbols]
        if layers and allocation % 5:
            own.insert(0, (tags.opening_tag(*owner, first, last), tags.OPENING))
        if allocation % 7 != 4:
            own.append((tags.closing_tag(*owner, layers, ends_slot), tags.CLOSING))
        vectors += [Vector(*v, allocation, layers, (first + last) / 2, ends_slot) for v in own]
        slot, number = (slot + 1, 0) if ends_slot else (slot, number + 1)
    return vectors


def tags_of(vectors: list[Vector]) -> np.ndarray:
    """(vectors, 1), for all users."""
    return np.array([[vector.tag] for vector in vectors])


def tones_among(vectors: list[Vector]) -> np.ndarray:
    return np.array([vector.symbol in (tags.OPENING, tags.CLOSING) for vector in vectors])
