"""Runs each block's cocotb bench. CI runs each on Icarus, and leaves Verilator to the sweep."""

import pytest

from block_cases import GENERIC
from designs import BARE, REVEALING
from hardware_runs import BLOCKS, CORES, FIRST_BLOCKS
from marks import sweep_except
from simulation import run_bench, run_block


def design_cases(simulator, blocks_by_design):
    return [(simulator, name, block) for name, own in blocks_by_design.items() for block in own]


def generic_cases(simulator, chosen):
    return [(simulator, block, case) for block, own in GENERIC.items() for case in own[chosen]]


@pytest.mark.parametrize(
    ("simulator", "name", "block"),
    sweep_except(
        design_cases("icarus", BLOCKS) + design_cases("verilator", FIRST_BLOCKS),
        quick=design_cases("icarus", FIRST_BLOCKS),
        in_ci=[("icarus", "compact-pd", "mirror")],
    ),
)
def test_block_matches_the_model_function_of_its_name(block, simulator, name, tmp_path):
    run_block(simulator, CORES[name], block, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(("block", "design"), REVEALING)
def test_block_matches_in_formats_that_hide_nothing(block, design, tmp_path):
    run_block("icarus", design, block, tmp_path)


@pytest.mark.parametrize(
    ("simulator", "block", "parameters"),
    sweep_except(
        generic_cases("icarus", slice(None)) + generic_cases("verilator", slice(1)),
        quick=generic_cases("icarus", slice(1)),
        in_ci=[
            ("icarus", "multiply", {"LEFT_W": 25, "RIGHT_W": 18}),  # one DSP block
            ("icarus", "multiply", {"LEFT_W": 21, "RIGHT_W": 19}),  # two
            ("icarus", "fifo", {"DEPTH": 65}),  # with a second register
            ("verilator", "skid", {"WIDTH": 2500}),
        ],
    ),
    ids=str,
)
def test_building_block_does_its_job(simulator, block, parameters, tmp_path):
    run_bench(simulator, BARE, f"lamafd_{block}", f"test_{block}", tmp_path, parameters)
