"""Faults at a whole receiver's ports: no hang, no wrong output unflagged, the next slot exact."""

import copy
import subprocess

import numpy as np
import pytest

import lamafd
from grid_designs import GRID
from lamafd._spec.frames import schedule_frame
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

SLOTS, HIT, FIRST_SEQUENCE, PRBS = 5, 2, 13, 3  # the numbers wrap right after the fault
PERIOD = 30_000  # cycles, in which each of these designs finishes a slot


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
    scope="module", params=[slow("grid-pd"), sweep("grid-fd"), sweep("grid-fd-compact")]
)
def chips(request, tmp_path_factory):
    """The tops for separate chips, with each slot's beats."""
    design, rng = GRID[request.param], np.random.default_rng(3)
    active = tuple(range(len(design.cluster_sizes)))
    slots = (drawn_slot(design, rng, FIRST_SEQUENCE + n, PRBS) for n in range(SLOTS))
    bench = built_bench(design, tmp_path_factory.mktemp("chips"), on_chips=True)
    return bench, [beats_of(design, slot, active) for slot in slots], active


def check(bench, slots, active, drive, first_touched=HIT):
    folder, outputs = stage(bench, slots, active)
    found = bench.run(folder, drive, {})
    assert (found.fault, left_over(bench, folder, found)) == (None, [])
    assert wrong_without_flag(bench.design, found, joined(outputs)) == 0
    for stream, beats in found.outputs.items():
        before, after = joined(outputs[:first_touched])[stream], joined(outputs[HIT + 1 :])[stream]
        np.testing.assert_array_equal(beats[: len(before)], before)
        np.testing.assert_array_equal(beats[-len(after) :], after)
    return found, joined(outputs)


def test_separate_chips_give_every_bit_and_never_hold_back_a_slow_grid(chips):
    found, expected = check(*chips, Drive(period=PERIOD))
    np.testing.assert_equal(found.outputs, expected)
    assert found.held["grid_0"] == 0


@pytest.mark.parametrize("everywhere", [True, False], ids=["all clusters", "one cluster"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_spoils_no_other_slot(chips, fault, everywhere):
    bench, slots, active = chips
    slots = copy.deepcopy(slots)
    inputs = slots[HIT][0]
    for c in active if everywhere else active[:1]:
        names = (f"grid_{c}", f"schedule_{c}")
        inputs.update(zip(names, fault(bench.design, *map(inputs.get, names)), strict=True))
    for seed in (0, 1):
        found, expected = check(bench, slots, active, Drive(seed))
        assert not np.array_equal(found.outputs["z"], expected["z"]), "the fault left no trace"


def in_mid_slot(slots, share):
    lengths = [len(inputs["grid_0"]) for inputs, _ in slots]
    return sum(lengths[:HIT]) + int(share * lengths[HIT])


@pytest.mark.parametrize("share", [0.02, 0.1, 0.6])
def test_one_cluster_is_in_step_again_in_the_slot_after_its_reset(chips, share):
    """The earliest reset comes while it still works on the slot before."""
    found, _ = check(*chips, Drive(1, PERIOD, in_mid_slot(chips[1], share)), HIT - 1)
    assert found.before_reset


@pytest.mark.sweep
def test_the_kernels_for_separate_chips_give_every_bit(tmp_path):
    lamafd.vectors(GRID["grid-fd-compact"], out=tmp_path / "vectors", slots=3)
    program = built_kernel(GRID["grid-fd-compact"], tmp_path, ("lamafd_chips", "chips_testbench"))
    run = subprocess.run([program, tmp_path / "vectors"], capture_output=True, text=True)
    assert (run.returncode, "PASS" in run.stdout) == (0, True), run.stdout + run.stderr
