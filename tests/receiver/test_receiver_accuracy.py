"""Small runs of scripts/receiver_accuracy.py, on the TDL channels."""

import json
from dataclasses import replace

import numpy as np
import pytest

import receiver_accuracy as study
from lamafd import Allocation, Layer
from pusch import has_data, pilots


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "channel", "most_db"),
    [("QPSK", "tdlb100", 2.5), ("256-QAM", "tdlc300", 2.1), ("QPSK, one layer", "tdla30", 4.0)],
)
def test_the_receiver_is_near_a_known_channel_and_ahead_of_the_fixed_filter(name, channel, most_db):
    case = replace(study.CASES[name], prbs=8)
    snrs, rescaling_gain = study.link_case(case, study.Slots(case, 3, channel, None))
    known, ours, *peers = snrs.values()
    assert known < ours < min(known + most_db, *peers)
    assert rescaling_gain < study.MOST_RESCALING_GAIN


@pytest.mark.parametrize(
    ("layers", "spread", "snr_db", "dbfs"), [(8, 0, 35, -48), (1, 0, 35, -12), (8, 10, 0, -12)]
)
def test_rounding_costs_at_most_a_tenth_of_a_db(layers, spread, snr_db, dbfs):
    case = study.Case("256qam", 0, 0, layers, prbs=4, power_spread=spread)
    drawn = study.Slots(case, 2, "tdla30", None)
    slots = list(drawn.at(snr_db + 10 * np.log10(layers / 64)))
    design = drawn.design.replace(equalizer="lama-lmmse", link="compact")
    assert abs(study.rounding_loss_db(design, slots, dbfs)) < study.MOST_ROUNDING_LOSS_DB
    assert study.rounding_loss_db(design.replace(formats={"sample": 2}), slots, dbfs) > 0.1


@pytest.mark.parametrize("slot", [4, 5])
@pytest.mark.filterwarnings("ignore:the pilots do not match")
def test_the_check_of_stored_grids_passes_only_with_the_right_settings(slot, tmp_path):
    settings = {"dmrs_symbols": [2, 11], "dmrs_type": 2, "dmrs_length": 1, "cdm_groups": 2}
    allocation = Allocation([Layer(2, "16qam", 9)], 2, **settings)
    data = np.array([[has_data(allocation, s, k) for k in range(24)] for s in range(14)])
    symbols = np.random.default_rng(0).choice([-3, -1, 1, 3], (14, 24, 2)) @ [1, 1j] / np.sqrt(10)
    grid = pilots(allocation, allocation.layers[0], 4, 0) + data * symbols
    settings |= {"grid": "g", "slot": slot, "ports": [2], "modulation": "16qam"}
    settings |= {"scrambling_id": 9, "n_scid": 0}
    np.savez(tmp_path / "grids.npz", g=grid[None], settings=json.dumps([settings]))
    assert study.grids(tmp_path / "grids.npz") == (slot == 4)
