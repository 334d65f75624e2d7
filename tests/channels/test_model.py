import numpy as np
import pytest

from lamafd import Design, LamafdError
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import transmit


def sent(**impairments):
    model = ChannelModel(IidChannels(8, 2), **impairments)
    assert model.iid == (not impairments)
    return transmit(Design.load("tiny"), model, np.random.default_rng(0), range(20_000), 0.1, 1)


def test_antennas_are_correlated_by_a_power_of_their_distance():
    h = sent(correlation=0.7).h[:, 0]
    distance = np.abs(np.arange(8) - np.arange(8)[:, None])
    np.testing.assert_allclose(8 * np.mean(h @ h.conj().mT, axis=0) / 2, 0.7**distance, atol=0.02)


def test_each_users_gain_is_uniform_in_decibels():
    gain_db = 20 * np.log10(np.abs(sent(power_spread_db=6).h / sent().h))[:, 0]
    np.testing.assert_allclose(gain_db.std(axis=1), 0, atol=1e-9)
    np.testing.assert_allclose(np.quantile(gain_db, [0, 0.25, 0.5, 1]), [-6, -3, 0, 6], atol=0.1)


def test_an_estimation_error_changes_what_the_equalizer_is_told_and_not_y():
    exact, estimated = sent(), sent(estimation_error_db=15)
    np.testing.assert_array_equal(estimated.y, exact.y)
    assert 8 * np.mean(np.abs(estimated.h - exact.h) ** 2) == pytest.approx(10**-1.5, rel=0.01)


@pytest.mark.parametrize(
    "bad",
    [
        {"correlation": 1},
        {"correlation": np.nan},
        {"power_spread_db": -3},
        {"estimation_error_db": -20},
    ],
)
def test_an_impairment_out_of_range_is_refused(bad):
    with pytest.raises(LamafdError, match="Choose"):
        ChannelModel(IidChannels(8, 2), **bad)


def test_n0_counts_the_noise_that_an_estimation_error_causes():
    design, rng = Design(antennas=16, users=4), np.random.default_rng(0)
    model = ChannelModel(IidChannels(16, 4), estimation_error_db=10, error_in_n0=1)
    sent = transmit(design, model, rng, range(500), 0.01, 2)
    residual = sent.y - (sent.h @ sent.symbols[..., None])[..., 0]
    assert np.mean(np.abs(residual) ** 2) == pytest.approx(sent.n0[0, 0], rel=0.05)
