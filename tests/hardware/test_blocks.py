"""Runs each block's cocotb bench."""

import pytest

from block_cases import DATAPATH, GENERIC
from designs import BARE, REVEALING, SMALL
from simulation import run_bench, run_block


@pytest.mark.parametrize(
    ("simulator", "name", "block"),
    [("verilator", "odd", block) for block in DATAPATH]
    + [("icarus", name, block) for name in ("odd", "wide-lama") for block in DATAPATH],
)
def test_block_matches_the_model_function_of_its_name(block, simulator, name, tmp_path):
    run_block(simulator, SMALL[name], block, tmp_path)


@pytest.mark.parametrize(("block", "design"), REVEALING)
def test_block_matches_in_formats_that_hide_nothing(block, design, tmp_path):
    run_block("icarus", design, block, tmp_path)


@pytest.mark.parametrize(
    ("simulator", "block", "parameters"),
    [("icarus", block, case) for block, cases in GENERIC.items() for case in cases]
    + [("verilator", block, cases[0]) for block, cases in GENERIC.items()],
    ids=str,
)
def test_building_block_does_its_job(simulator, block, parameters, tmp_path):
    run_bench(simulator, BARE, f"lamafd_{block}", f"test_{block}", tmp_path, parameters)
