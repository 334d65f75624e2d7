"""A short run of `make soak`, which also shows that it can fail."""

import dataclasses

import pytest
import slot_soak
import soak

from grid_designs import GRID
from lamafd import Design
from slot_simulation import built_bench


@pytest.mark.slow
def test_the_soak_passes_our_core_and_fails_one_with_other_bits(tmp_path):
    design = Design(antennas=4, users=2, clusters=2, equalizer="mrc", link="compact")
    command = soak.build(design, tmp_path, "-O0")
    counts = soak.soak(design, command, 4000, seed=1)
    assert (counts["mismatches"], counts["resets"] > 1, counts["masks"] > 0) == (0, True, True)
    other = dataclasses.replace(design, formats={"link_rho": 2})
    assert soak.soak(other, command, 400, seed=1)["mismatches"] > 0


@pytest.mark.sweep
def test_the_soak_of_slots_passes_our_core_and_fails_other_bits_or_too_fast_a_grid(tmp_path):
    design = GRID["grid-one"]
    bench = built_bench(design, tmp_path, optimised=True)
    counts = slot_soak.soak(bench, 10_000, seed=1)
    assert (counts["mismatches"], counts["resets"] > 0) == (0, True)
    assert slot_soak.soak(bench, 100, 1, design.replace(formats={"sample": 8}))["mismatches"] > 0
    slow, fast = (slot_soak.full_slots(bench, 4, 1, period) for period in (10_000, 170))
    assert (slow["cycles held back"], fast["cycles held back"] > 0) == (0, True)
