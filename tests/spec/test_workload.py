import pytest

from lamafd import Design
from lamafd._spec.workload import cycles_per_vector, multipliers


@pytest.mark.parametrize(
    ("name", "cycles"),
    [("default", 32), ("fpga2014", 32), ("fpga2017", 32), ("nr40", 8), ("nr100", 4)],
)
def test_a_preset_keeps_up_with_its_ports(name, cycles):
    assert cycles_per_vector(Design.load(name)) == cycles


def test_a_padded_lane_is_not_busy():
    design = Design(users=6, antennas=12, clusters=1, hardware={"lama_lanes": 4})
    # Two beats of four lanes serve six columns, at four products each, and a row takes three more.
    assert cycles_per_vector(design) == 12
    assert multipliers(design)["cancel"].busy(12) == (6 * 4 + 3) / (2 * (4 * 4 + 3))


def test_normalise_takes_its_time_where_the_factor_comes_later():
    # Two of the four entries in a beat of G, at four products each, and one more for N0.
    normalise = multipliers(Design.load("nr100"))["normalise"]
    assert (normalise.count, normalise.busy(4)) == (9, pytest.approx((64 * 4 + 8) / (9 * 48)))
