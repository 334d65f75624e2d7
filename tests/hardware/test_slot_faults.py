"""Faults at a whole receiver's ports: no hang, no wrong output unflagged, the next slot exact."""

import subprocess

import numpy as np
import pytest

import lamafd
from grid_designs import GRID
from lamafd._spec.frames import port_frame, schedule_frame
from lamafd._verify.slot_bench import Drive
from marks import slow, sweep
from simulation import built_kernel
from slot_simulation import (
    beats_of,
    built_bench,
    drawn_slot,
    joined,
    left_over,
    stage,
    wrong_without_flag,
)

FIRST_SEQUENCE, SEQUENCES, PRBS = 14, 16, 2  # so the numbers wrap after the first fault
PERIOD = 8000  # cycles, in which each of these designs finishes a slot


def symbol_end(grid, symbol):
    return np.flatnonzero(grid[:, -1])[symbol]


def short_symbol(design, grid, schedule):
    end = symbol_end(grid, 5)
    return np.delete(grid, range(end - 7, end), axis=0), schedule


def long_symbol(design, grid, schedule):
    end = symbol_end(grid, 2)
    return np.insert(grid, end, grid[end - 7 : end], axis=0), schedule


def lost_symbol(design, grid, schedule):
    return grid[: symbol_end(grid, 12) + 1], schedule


def no_schedule(design, grid, schedule):
    return grid, schedule[:0]


def no_slot(design, grid, schedule):
    return grid[:0], schedule


def broken_rule(design, grid, schedule):
    schedule = schedule.copy()
    schedule[0, schedule_frame(design).columns["dmrs_symbols"]] = 0
    return grid, schedule


FAULTS = (short_symbol, long_symbol, lost_symbol, no_schedule, no_slot, broken_rule)


@pytest.fixture(
    scope="module",
    params=[slow("grid-two"), *map(sweep, ("grid-pd", "grid-fd", "grid-fd-compact"))],
)
def bench(request, tmp_path_factory):
    """Of the tops for separate chips."""
    return built_bench(GRID[request.param], tmp_path_factory.mktemp("chips"), on_chips=True)


def clusters(design):
    return tuple(range(len(design.cluster_sizes)))


def drawn(design, count):
    rng = np.random.default_rng(3)
    slots = (drawn_slot(design, rng, FIRST_SEQUENCE + n, PRBS) for n in range(count))
    return [beats_of(design, slot, clusters(design)) for slot in slots]


def of_slot(design, found, number):
    def own(stream, beats):
        sequences = beats[:, port_frame(design, stream).columns["slot_sequence"]]
        return beats[sequences == (FIRST_SEQUENCE + number) % SEQUENCES]

    return {stream: own(stream, beats) for stream, beats in found.outputs.items()}


def check(bench, slots, drive, exact):
    """`exact` are the numbers of the slots that must come out whole."""
    folder, outputs = stage(bench, slots, clusters(bench.design))
    found = bench.run(folder, drive, {})
    assert (found.fault, left_over(bench, folder, found)) == (None, [])
    assert wrong_without_flag(bench.design, found, joined(outputs)) == 0
    for number in exact:
        own = of_slot(bench.design, found, number)
        np.testing.assert_equal(own, outputs[number], f"slot {number}")
    return found


@pytest.mark.parametrize(
    ("hit", "seed"),
    [(slice(None), 0), (slice(1), 1), sweep(slice(None), 2), sweep(slice(-1, None), 0)],
    ids=["all clusters", "the first, with stalls", "all, with stalls", "the last"],
)
def test_a_fault_flags_its_slot_and_spoils_no_other(bench, hit, seed):
    """Every second slot has one of the faults."""
    design = bench.design
    slots = drawn(design, 2 * len(FAULTS) + 1)
    for fault, (inputs, _) in zip(FAULTS, slots[1::2], strict=True):
        for names in ((f"grid_{c}", f"schedule_{c}") for c in clusters(design)[hit]):
            inputs.update(zip(names, fault(design, *map(inputs.get, names)), strict=True))
    found = check(bench, slots, Drive(seed), range(0, len(slots), 2))
    flag = port_frame(design, "measurements").columns["bad_frame"]
    for number, fault in enumerate(FAULTS):
        assert of_slot(design, found, 2 * number + 1)["measurements"][:, flag].any(), fault


@pytest.mark.parametrize("share", [0.1, sweep(0.01), sweep(0.3), sweep(0.9)])
def test_one_cluster_is_in_step_again_in_the_slot_after_its_reset(bench, share):
    """The early resets come while it still works on the slot before."""
    slots = drawn(bench.design, 3)
    beats = int((1 + share) * len(slots[0][0]["grid_0"]))
    found = check(bench, slots, Drive(1, PERIOD, beats), exact=[2])
    assert not np.array_equal(found.outputs["z"], joined([out for _, out in slots])["z"])


@pytest.mark.sweep
def test_the_kernels_for_separate_chips_give_every_bit(tmp_path):
    lamafd.vectors(GRID["grid-fd-compact"], out=tmp_path / "vectors", slots=3)
    program = built_kernel(GRID["grid-fd-compact"], tmp_path, ("lamafd_chips", "chips_testbench"))
    run = subprocess.run([program, tmp_path / "vectors"], capture_output=True, text=True)
    assert (run.returncode, "PASS" in run.stdout) == (0, True), run.stdout + run.stderr
