"""Slots at the ends of the words' range and of the schedule's: where hardware tends to fail."""

from dataclasses import replace

import numpy as np

from lamafd._arrays import Complexes
from lamafd._channels.schedules import random_schedule
from lamafd._spec.allocation import SYMBOLS, Allocation, Layer
from lamafd._spec.design import Design, core_of
from lamafd._spec.signals import WORD
from lamafd._spec.tags import MOST_ALLOCATIONS

KINDS = (
    "full scale",
    "most negative",
    "most positive",
    "silent antennas",
    "a silent cluster",
    "a silent grid",
    "an empty slot",
    "words of one bit",
    "one PRB",
    "the most allocations",
    "the whole carrier",
)
DESCRIPTION = f"corners, one for each slot in turn: {', '.join(KINDS)}"
_USUAL_PRBS = 3  # the fewest with a PRB that has two neighbours
_SHORT_RUN = 2  # symbols


def corner_schedule(
    design: Design, rng: np.random.Generator, number: int
) -> tuple[list[Allocation], int]:
    """With the grid's PRBs. Wider grids would only take longer."""
    kind, prbs = KINDS[number % len(KINDS)], min(design.prbs, _USUAL_PRBS)
    if kind == "an empty slot":
        return [], prbs
    if kind == "the most allocations":
        starts = range(0, SYMBOLS, _SHORT_RUN)
        places = [(prb, start) for prb in range(design.prbs) for start in starts][:MOST_ALLOCATIONS]
        layers = [Layer(port, design.modulation) for port in range(min(design.users, 2))]
        short = [Allocation(layers, 1, [at], prb, range(at, at + _SHORT_RUN)) for prb, at in places]
        return short, short[-1].first_prb + 1
    if kind == "the whole carrier":
        low = random_schedule(design, rng, 1)
        high = [replace(each, first_prb=design.prbs - 1) for each in low] * (design.prbs > 1)
        return [*high, *low], design.prbs
    prbs = 1 if kind == "one PRB" else prbs
    return random_schedule(design, rng, prbs), prbs


def corner_words(
    design: Design, rng: np.random.Generator, number: int, ordinary: Complexes
) -> Complexes:
    kind, words = KINDS[number % len(KINDS)], ordinary.copy()
    levels = {
        "full scale": [WORD.min_raw, WORD.max_raw],
        "most negative": [WORD.min_raw],
        "most positive": [WORD.max_raw],
        "a silent grid": [0],
        "words of one bit": [-1, 0],
    }
    if kind in levels:
        words[:] = rng.choice(levels[kind], (*words.shape, 2)) @ [1, 1j]
    elif kind == "silent antennas":
        words[rng.permutation(design.antennas)[: -(-design.antennas // 2)]] = 0
    elif kind == "a silent cluster":
        words[core_of(design).cluster_rows[rng.integers(len(design.cluster_sizes))]] = 0
    return words
