"""The soak of designs that take a grid: small ones on random slots, a large one on full slots."""

import tempfile
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from lamafd import Allocation, Layer
from lamafd._channels.slot_corners import KINDS, corner_words
from lamafd._spec.allocation import SYMBOLS
from lamafd._spec.design import core_of
from lamafd._spec.tags import MOST_ALLOCATIONS, SLOT_SEQUENCE_WIDTH
from lamafd._verify.slot_bench import Drive
from slot_simulation import (
    beats_of,
    built_bench,
    drawn_slot,
    joined,
    left_over,
    stage,
    wrong_without_flag,
)

EPISODE_SLOTS, SEQUENCES = 24, 1 << SLOT_SEQUENCE_WIDTH
DOUBLE_POSITIONS, TYPE_1_PORTS = ((2, 3), (2, 3, 10, 11)), 8


def any_slot(design, rng, sequence):
    """One in eight has a corner's words, and a few are empty."""
    prbs, allocations = int(rng.integers(1, design.prbs + 1)), [] if rng.random() < 0.03 else None
    slot = drawn_slot(design, rng, sequence, prbs, allocations)
    if rng.random() < 1 / 8:
        return replace(slot, words=corner_words(design, rng, rng.integers(len(KINDS)), slot.words))
    return slot


def mismatches(found, expected):
    """A stream of another length is wrong throughout."""
    pairs = ((found.outputs[stream], due) for stream, due in expected.items())
    return sum(np.count_nonzero(a != b) if a.shape == b.shape else b.size for a, b in pairs)


def counted(bench, folder, found, wrong):
    assert not found.fault, found.fault
    assert not (streams := left_over(bench, folder, found)), f"The core hangs on {streams}."
    return Counter(
        vectors=len(found.outputs["z"]) // core_of(bench.design).user_beats,
        slots=len(found.last_cycles["grid_0"]) // SYMBOLS,
        cycles=int(found.last_cycles["measurements"].max(initial=0)),
        mismatches=int(wrong),
    )


def episode(bench, rng, design):
    """From a reset on. A fifth have another one in mid-slot, which may cost the slots around it."""
    clusters, is_reset = len(design.cluster_sizes), rng.random() < 0.2
    mask = rng.integers(1, 1 << clusters) if rng.random() < 0.3 else -1
    active = tuple(c for c in range(clusters) if mask >> c & 1)
    first, count = int(rng.integers(SEQUENCES)), SEQUENCES // 2 if is_reset else EPISODE_SLOTS
    slots = [beats_of(design, any_slot(design, rng, first + n), active) for n in range(count)]
    folder, outputs = stage(bench, slots, active)
    drive, expected = Drive(int(rng.integers(1, 2**20)) * (rng.random() < 0.8)), joined(outputs)
    if is_reset:
        beats = sum(len(inputs["grid_0"]) for inputs, _ in slots[:2])
        found = bench.run(folder, replace(drive, reset_after=int(rng.integers(1, beats))), {})
        last = {
            stream: beats[-len(outputs[-1][stream]) :] for stream, beats in found.outputs.items()
        }
        wrong = wrong_without_flag(design, found, expected)
        wrong += mismatches(
            replace(found, outputs=last), {"measurements": outputs[-1]["measurements"]}
        )
    else:
        found = bench.run(folder, drive, {stream: len(due) for stream, due in expected.items()})
        wrong = mismatches(found, expected)
    counts = counted(bench, folder, found, wrong)
    counts.update(resets=is_reset, masks=len(active) < clusters)
    return counts


def soak(bench, vectors, seed, design=None):
    """Against the model of the bench's design, unless another `design` is given."""
    counts, number = Counter(mismatches=0), 0
    while counts["vectors"] < vectors and not counts["mismatches"]:
        counts.update(episode(bench, np.random.default_rng([seed, number]), design or bench.design))
        number += 1
    if counts["mismatches"]:
        print(f"first mismatch in episode {number - 1} of seed {seed}")
    return counts


def full_schedules(design):
    """All layers on all PRBs, in one allocation or in the most, with one or two DM-RS positions."""
    layers = [Layer(port, design.modulation) for port in range(min(design.users, TYPE_1_PORTS))]
    for count, pilots in product((1, min(MOST_ALLOCATIONS, design.prbs)), DOUBLE_POSITIONS):
        edges = [design.prbs * n // count for n in range(count + 1)]
        yield [Allocation(layers, b - a, pilots, a, dmrs_length=2) for a, b in pairwise(edges)]


def full_slots(bench, count, seed, period):
    """With a `period`, the slots come at that rate, and the grids must never be held back."""
    design, rng = bench.design, np.random.default_rng(seed)
    active, schedules = tuple(range(len(design.cluster_sizes))), list(full_schedules(design))
    # Each schedule lasts for several slots, so that a backlog would build up.
    chosen = (schedules[n * len(schedules) // count] for n in range(count))
    slots = (drawn_slot(design, rng, n, design.prbs, each) for n, each in enumerate(chosen))
    folder, outputs = stage(bench, (beats_of(design, slot, active) for slot in slots), active)
    expected, drive = joined(outputs), Drive(period=period) if period else Drive(seed)
    found = bench.run(folder, drive, {stream: len(due) for stream, due in expected.items()})
    counts = counted(bench, folder, found, mismatches(found, expected))
    if period and not counts["mismatches"]:
        ends = np.cumsum([len(each["z"]) // core_of(design).user_beats for each in outputs]) - 1
        waits = found.last_cycles["z"][ends] - found.last_cycles["grid_0"][SYMBOLS - 1 :: SYMBOLS]
        print(f"cycles from each slot's last sample to its last LLR: {waits.tolist()}")
        counts["cycles held back"] = max(found.held[f"grid_{c}"] for c in active)
    return counts


def on_new_bench(design, run, *arguments):
    with tempfile.TemporaryDirectory() as scratch:
        return run(built_bench(design, Path(scratch), optimised=True), *arguments)
