import re
from dataclasses import replace

import pytest

from lamafd import Design
from lamafd._reference.state_evolution import LargeSystem
from lamafd._studies.analysis import (
    FLOOR_SER,
    error_floor,
    largest_beta,
    predict,
    snr_for_ser,
    snr_loss_db,
)
from lamafd._studies.interconnect import interconnect_traffic


def test_zf_loses_what_its_closed_form_says_at_any_rate():
    system = LargeSystem.of(Design(equalizer="zf"))  # β/w = 1/2
    assert [snr_loss_db(system, rate) for rate in (0.5, 1.99)] == pytest.approx(
        [3.0103] * 2, abs=1e-4
    )


@pytest.mark.parametrize("equalizer", ["mrc", "lmmse", "lama"])
def test_the_largest_beta_costs_exactly_the_allowed_loss(equalizer):
    system = LargeSystem.of(Design(equalizer=equalizer, clusters=[48, 24, 24], modulation="16qam"))
    loaded = replace(system, beta=largest_beta(system, rate=3.5, loss_db=1.5))
    assert snr_loss_db(loaded, 3.5) == pytest.approx(1.5, abs=1e-4)


def test_a_rate_beyond_the_floor_has_no_loss():
    assert snr_loss_db(LargeSystem.of(Design(equalizer="mrc")), 1.99) is None


def test_the_default_snr_gives_the_asked_ser_or_stops_short_of_the_floor():
    assert predict(Design(), snr_for_ser(Design(), 1e-2)).ser == pytest.approx(1e-2, rel=0.01)
    assert snr_for_ser(Design(equalizer="mrc"), 1e-2) == 5.87  # N0 = β (10^0.1 − 1)


def test_a_floor_comes_with_the_fewest_iterations_that_remove_it():
    design = Design(modulation="64qam")
    enough = int(re.search(r"floor .* for T = 4\. T = (\d+) removes it", error_floor(design))[1])
    assert predict(design.replace(iterations=enough - 1), 100).ser > FLOOR_SER
    assert error_floor(design.replace(iterations=enough)) is None


def test_a_floor_that_no_t_removes_is_told_as_such():
    assert "No T removes it" in error_floor(Design(modulation="64qam", clusters=12))


def test_interconnect_traffic_is_counted_in_the_designs_formats():
    design = Design(antennas=128, users=8, clusters=4, vectors_per_channel=16, word_length=10)
    bits = {key: traffic.bits for key, traffic in interconnect_traffic(design).items()}
    assert bits == {"raw": 2560, "raw_with_channel": 3840, "pd": 800, "fd": 960}
