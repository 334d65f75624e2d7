import numpy as np
import pytest

from lamafd import Design, LamafdError
from lamafd._channels.model import ChannelModel, HardestChannels
from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import transmit
from lamafd._commands.options import channel_model
from lamafd._spec.schedule import Schedule
from lamafd._vectors.plan import plan_random
from lamafd._vectors.reading import read_golden
from lamafd._vectors.writer import write_vectors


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


def slots(count=4000, **impairments):
    model = ChannelModel(IidChannels(16, 4), **impairments)
    design = Design(antennas=16, users=4)
    return transmit(design, model, np.random.default_rng(0), range(count), 0.01, 2)


def test_every_number_of_layers_and_every_layer_is_live_equally_often():
    live = slots(layers=(1, 3)).live[:, 0]
    shares = np.bincount(live.sum(axis=-1), minlength=5) / len(live)
    np.testing.assert_allclose(shares, [0, 1 / 3, 1 / 3, 1 / 3, 0], atol=0.03)
    np.testing.assert_allclose(live.mean(axis=0), 2 / 4, atol=0.03)


def test_an_idle_layer_sends_nothing_and_adds_no_estimation_error():
    sent = slots(layers=(1, 4), estimation_error_db=10, error_in_n0=1)
    residual = np.abs(sent.y - (sent.h @ sent.symbols[..., None])[..., 0]) ** 2
    for layers in range(1, 5):
        chosen = sent.live[:, 0].sum(axis=-1) == layers
        np.testing.assert_allclose(sent.n0[chosen], 0.01 + 0.1 * layers / 16)
        assert residual[chosen].mean() == pytest.approx(0.01 + 0.1 * layers / 16, rel=0.05)


def test_the_hardest_channel_is_judged_by_its_live_layers():
    def overlap(model):
        h = model.draw(np.random.default_rng(0), 0, 50)
        pairs = h.mT[h.any(axis=1)].reshape(50, 2, 4)
        pairs /= np.linalg.norm(pairs, axis=-1, keepdims=True)
        return np.mean(np.abs((pairs[:, 0] * pairs[:, 1].conj()).sum(axis=-1)) ** 2)

    model = ChannelModel(IidChannels(4, 4), layers=(2, 2))
    assert overlap(HardestChannels.of(model, 30)) > 0.6 > 0.35 > overlap(model)  # 1/4 on average


def test_golden_vectors_tell_an_idle_layer_from_one_that_rounds_to_zero(tmp_path):
    design = Design.load("tiny").replace(formats={"h": "s4/3"})
    source = channel_model({"power_spread": 40, "layers": "1:2"}, 8, 2)
    plan = plan_random(design, source, Schedule.of(design), 60, 1, [20])
    write_vectors(plan, tmp_path)
    golden = read_golden(tmp_path)
    drawn = np.concatenate([plan.channel(number).live[0] for number in range(30)])
    assert not drawn.all()
    np.testing.assert_array_equal(golden.live, drawn)
    assert "1 to 2 of 2 layers live" in golden.manifest.channel


@pytest.mark.parametrize("text", ["0", "5", "3:2", "1:5", "1,2", "1:2:3", "-1", "two", ""])
def test_a_count_of_layers_that_the_design_cannot_have_is_refused(text):
    with pytest.raises(LamafdError, match=r"layers.*1(:| to )4"):
        channel_model({"layers": text}, 16, 4)


def test_all_layers_live_is_the_plain_channel():
    plain, four, some = (channel_model({"layers": text}, 16, 4) for text in (None, "4", "1:4"))
    assert plain.identity == four.identity != some.identity
    assert not some.iid
