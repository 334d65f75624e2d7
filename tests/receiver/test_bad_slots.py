import numpy as np
import pytest

from lamafd import Allocation, LamafdError, Layer, receive
from pusch import ARRAY

ONE = [Layer(0, "qpsk")]
GRID = np.zeros((16, 14, 48), complex)


def on(*ports):
    return [Layer(port, "qpsk") for port in ports]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layers": on(1, 1)}, "two layers have port 1"),
        ({"layers": on(4)}, "port 4 does not exist .* 0 to 3"),
        ({"layers": on(6), "dmrs_type": 2, "cdm_groups": 3}, "port 6 does not exist .* 0 to 5"),
        ({"layers": on(8), "dmrs_symbols": [2, 3], "dmrs_length": 2}, "0 to 7"),
        ({"layers": on(2), "cdm_groups": 1}, "carries data.*cdm_groups to at least 2"),
        ({"layers": []}, "Give a list such as"),
        ({"layers": [0, 1]}, "Give a list such as"),
        ({"symbols": range(3, 14)}, "not all among the allocation's symbols, 3 to 13"),
        ({"symbols": [0, 13]}, "have a gap"),
        ({"symbols": 14}, "List the symbols"),
        ({"symbols": [2]}, "no room for data"),
        ({"dmrs_symbols": [2, 14]}, "a symbol in dmrs_symbols is 14"),
        ({"dmrs_symbols": []}, "at least one symbol"),
        ({"dmrs_symbols": [2, 2]}, "none twice"),
        ({"dmrs_symbols": [2, 10], "dmrs_length": 2}, "both symbols of each position"),
        ({"dmrs_symbols": [0, 2, 4, 6, 8]}, "5 positions"),
        ({"prbs": 0}, "prbs is 0"),
        ({"prbs": range(4)}, "Choose a whole number"),
        ({"cdm_groups": 3}, "1 to 2"),
        ({"dmrs_type": 3}, "1 to 2"),
        ({"transform_precoding": True}, "does not offer transform_precoding. Schedule CP-OFDM"),
        ({"frequency_hopping": "intra-slot"}, "does not offer frequency_hopping"),
        ({"ptrs": True}, "does not offer ptrs"),
    ],
)
def test_an_allocation_that_breaks_a_rule_is_refused(changes, message):
    with pytest.raises(LamafdError, match=message):
        Allocation(**{"layers": ONE, "prbs": 4, "dmrs_symbols": [2]} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"port": 1000}, "from 0, not from 1000"),
        ({"port": 12}, "0 to 11"),
        ({"modulation": "pi/2-bpsk"}, "unknown modulation"),
        ({"scrambling_id": 65536}, "0 to 65535"),
        ({"n_scid": 2}, "0 to 1"),
        ({"frequency_offset": float("nan")}, "in Hz"),
    ],
)
def test_a_layer_that_breaks_a_rule_is_refused(changes, message):
    with pytest.raises(LamafdError, match=message):
        Layer(**{"port": 0, "modulation": "qpsk"} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"allocations": [Allocation(ONE, 3, [2]), Allocation(ONE, 2, [9], 2, range(9, 14))]},
            "allocations 0 and 1 overlap, from PRB 2 and symbol 9",
        ),
        (
            {"allocations": [Allocation(on(*range(5)), 1, [2, 3], dmrs_length=2)]},
            r"has 5 layers, but the design has 4 users. Use design.replace\(users=5\)",
        ),
        (
            {"allocations": [Allocation(ONE, 3, [2], 2)]},
            "needs 60 subcarriers.*too narrow: it has 48",
        ),
        ({"allocations": [{"prbs": 4}]}, "Give a list of Allocation"),
        ({"design": ARRAY.replace(prbs=3)}, r"has 3 PRBs. Use design.replace\(prbs=4\)"),
        ({"design": ARRAY.replace(modulation="qpsk")}, "has 16qam, but the design stops at qpsk"),
        ({"design": ARRAY.replace(input="channel")}, r"design.replace\(input='grid'\)"),
        ({"design": "nr100"}, "not a Design"),
        ({"grid": GRID.T}, r"needs \(..., 16, 14, subcarriers\)"),
        ({"grid": GRID[0]}, r"has shape \(14, 48\)"),
        ({"grid": np.zeros((16, 14, 64))}, "no whole PRBs.*guard bands"),
        ({"grid": np.where(np.arange(48) == 7, np.nan, GRID)}, r"grid\[0, 0, 7\] is .*finite"),
        ({"grid": "slot.npy"}, "rectangular array of numbers"),
        ({"slot": 20}, "within a frame at 30 kHz, is 20. Choose a whole number, 0 to 19"),
        ({"spacing_khz": 30e3}, "Choose 15, 30, 60 or 120"),
        ({"first_crb": -1}, "first_crb is -1"),
        ({"arithmetic": "double"}, "unknown arithmetic"),
    ],
)
def test_a_slot_that_does_not_fit_is_refused(changes, message):
    usual = {
        "design": ARRAY,
        "grid": GRID,
        "allocations": [Allocation([Layer(0, "16qam")], 4, [2])],
    }
    with pytest.raises(LamafdError, match=message):
        receive(**usual | changes)


def test_the_papers_lama_cannot_take_a_grid():
    with pytest.raises(LamafdError, match="Use lama-lmmse"):
        ARRAY.replace(equalizer="lama")
