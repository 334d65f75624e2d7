"""Runs each block's cocotb bench."""

import pytest

from designs import SMALL
from lamafd._flows.constants import cluster_constants
from simulation import run_bench

# The constants that each block of the datapath takes as parameters.
DATAPATH = {
    "gram": ["antennas"],
    "mrc": ["antennas"],
    "normalise": ["nominal_gain", "nominal_w"],
    "start": [],
    "denoise": [],
    "cancel": ["nominal_w"],
    "weigh": [],
    "fusion": [],
    "precision": [],
    "llr": [],
    "lama": ["nominal_gain", "nominal_w"],
}
# Verilator's builds are slow, so it takes the first of each block's cases and Icarus takes all.
GENERIC = {
    "narrow": [
        {"SIGNED": signed, "IN_W": 8, "IN_F": 4, "OUT_W": width, "OUT_F": fraction}
        for signed, width, fraction in [(1, 4, 2), (0, 4, 3), (1, 9, 6), (1, 12, 4), (1, 2, -6)]
    ],
    "reciprocal": [
        {"IN_W": 11, "IN_F": 6, "OUT_W": 12, "OUT_F": 8},
        {"IN_W": 4, "IN_F": -1, "OUT_W": 8, "OUT_F": 10},
    ],
    "damp": [{"LANES": 1, "SIGNED": signed, "WIDTH": 5} for signed in (1, 0)],
    "fifo": [{"DEPTH": 3}, {"DEPTH": 1}],
    "skid": [{"WIDTH": 8}],
    "gather": [{"COUNT": 3}, {"COUNT": 1}],
    "framer": [{"BEATS": beats, "ONE_BLOCK": one} for beats in (3, 1) for one in (1, 0)],
    "replay": [{"WORDS": 3, "BANKS": 3}, {"WORDS": 4, "BANKS": 2}, {"WORDS": 1, "BANKS": 5}],
}


@pytest.mark.parametrize("block", DATAPATH)
@pytest.mark.parametrize(
    ("simulator", "name"), [("verilator", "odd"), ("icarus", "odd"), ("icarus", "wide-lama")]
)
def test_block_matches_the_model_function_of_its_name(block, simulator, name, tmp_path):
    design = SMALL[name]
    constants = cluster_constants(design, design.cluster_sizes[0])
    parameters = {key.upper(): constants[key] for key in DATAPATH[block]}
    run_bench(simulator, design, f"lamafd_{block}", f"test_{block}", tmp_path, parameters)


@pytest.mark.parametrize(
    ("simulator", "block", "parameters"),
    [("icarus", block, case) for block, cases in GENERIC.items() for case in cases]
    + [("verilator", block, cases[0]) for block, cases in GENERIC.items()],
    ids=str,
)
def test_building_block_does_its_job(simulator, block, parameters, tmp_path):
    run_bench(simulator, SMALL["odd"], f"lamafd_{block}", f"test_{block}", tmp_path, parameters)
