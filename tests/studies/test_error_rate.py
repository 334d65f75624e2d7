from dataclasses import replace

import numpy as np
import pytest

from lamafd import Design
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._equalize import run_model
from lamafd._studies import error_rate
from lamafd._studies.curves import Curve
from lamafd._studies.error_rate import Effort, Experiment, measure_error_rates
from lamafd._studies.workers import local_workers

TINY = Design.load("tiny")
# SER and MSE at 96×16 with C = 3, from a separate implementation and 30,000 vectors or more.
KNOWN = [
    ({"equalizer": "lama"}, {}, 0, 3.471e-2, 0.22123),
    ({}, {}, 2, 7.001e-3, 0.13425),
    ({"equalizer": "lmmse"}, {}, 2, 1.180e-2, 0.15669),
    ({"equalizer": "lama", "architecture": "pd"}, {}, 0, 1.699e-2, 0.17183),
    ({"equalizer": "lmmse", "architecture": "pd"}, {}, 0, 2.360e-2, 0.1939),
    ({"damping": 0.75}, {}, 4, 6.854e-4, 0.082977),
    ({"modulation": "16qam", "iterations": 8}, {}, 10, 7.112e-3, 0.02339),
    ({"equalizer": "lama"}, {"correlation": 0.7}, 6, 3.270e-1, 0.72923),
    ({}, {"correlation": 0.7}, 2, 3.342e-2, 0.26818),
    ({}, {"power_spread_db": 6}, 2, 2.925e-2, 0.17007),
]


def measured(designs, snrs, effort, jobs=1, **impairments):
    channels = ChannelModel(IidChannels(designs[0].antennas, designs[0].users), **impairments)
    curves = [Curve(str(index), design) for index, design in enumerate(designs)]
    with local_workers(jobs) as workers:
        return measure_error_rates(
            [Experiment(c, channels, snrs) for c in curves], effort, workers, {}
        )


@pytest.mark.parametrize(("settings", "impairments", "snr_db", "ser", "mse"), KNOWN)
def test_known_error_rates(settings, impairments, snr_db, ser, mse):
    design = Design(vectors_per_channel=1, **settings)
    (point,) = measured([design], [snr_db], Effort(10**9, 3000, seed=1), **impairments)
    # Twice the 95% interval is about four standard deviations. For the MSE that is 2% to 7%.
    assert abs(point.ser - ser) < point.ser_high - point.ser_low
    assert abs(point.mse - mse) < point.mse_high - point.mse_low < 0.07 * mse


# L-MMSE's rate in FD, from a separate implementation and 10,000 vectors.
@pytest.mark.parametrize(
    ("settings", "impairments", "snr_db", "rate", "scatter"),
    [
        ({}, {}, 0, 1.8497, 0.012),
        ({"modulation": "64qam"}, {"correlation": 0.7}, 15, 5.2869, 0.03),
        ({"antennas": 32, "clusters": 1, "modulation": "16qam"}, {}, 12, 3.6203, 0.02),
    ],
)
def test_known_rates(settings, impairments, snr_db, rate, scatter):
    design = Design(equalizer="lmmse", vectors_per_channel=1, **settings)
    (point,) = measured([design], [snr_db], Effort(10**9, 3000, seed=1), **impairments)
    assert point.rate == pytest.approx(rate, abs=scatter)


def test_llrs_that_are_too_sure_lower_the_rate_and_leave_the_ser(monkeypatch):
    def too_sure(*arguments):
        out = run_model(*arguments)
        return replace(out, llr=8 * out.llr)

    (honest,) = measured([TINY], [0], Effort(10**9, 1000, seed=1))
    monkeypatch.setattr(error_rate, "run_model", too_sure)
    (boastful,) = measured([TINY], [0], Effort(10**9, 1000, seed=1))
    assert boastful.ser == honest.ser
    assert boastful.rate < honest.rate - 0.5


def test_a_point_stops_at_its_errors_or_at_its_vectors(monkeypatch):
    monkeypatch.setattr(error_rate, "_BATCH_VALUES", 6000)
    noisy, clean = measured([TINY], [0, 20], Effort(errors=300, vectors=4001, seed=1))
    assert 300 <= noisy.symbol_errors < 400
    assert noisy.ser / 2 <= noisy.ber < noisy.ser
    assert (clean.vectors, clean.channels) == (4001, 2001)


def test_results_depend_on_the_seed_and_not_on_the_workers_or_the_other_curves(monkeypatch):
    monkeypatch.setattr(error_rate, "_BATCH_VALUES", 6000)
    alone = measured([TINY], [0, 5], Effort(200, 4000, seed=3))
    together = measured(
        [TINY, TINY.replace(equalizer="mrc")], [0, 5], Effort(200, 4000, seed=3), jobs=3
    )
    assert alone == together[:2]
    assert alone != measured([TINY], [0, 5], Effort(200, 4000, seed=4))


def test_curves_share_their_draws():
    same = [TINY.replace(equalizer="mrc"), TINY.replace(iterations=1, vectors_per_channel=5)]
    first, second = measured(same, [3], Effort(100, 500, seed=1))
    assert (first.symbol_errors, first.mse) == (second.symbol_errors, second.mse)


def test_an_estimation_error_adds_its_power_to_the_noise():
    design = Design(equalizer="zf", architecture="pd", vectors_per_channel=1)
    (point,) = measured([design], [30], Effort(10**9, 500, seed=1), estimation_error_db=20)
    noise = (16 / 96) * (1e-3 + 1e-2)
    assert point.mse == pytest.approx(noise / (1 - 16 / 96), rel=0.05)
    assert np.isclose(point.variance, point.predicted_variance, rtol=0.05)  # it is not told
