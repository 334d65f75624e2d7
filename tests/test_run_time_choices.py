"""`modulations` and `active_clusters`."""

import numpy as np
import pytest

from draws import draw
from lamafd import Design, LamafdError, equalize, state_evolution
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import transmit
from lamafd._reference.state_evolution import LargeSystem, noise_power
from lamafd._spec.schedule import Schedule

NAMES = ["qpsk", "16qam", "64qam", "256qam"]
DESIGN = Design(antennas=96, users=4, clusters=[48, 24, 24], modulation="256qam", iterations=5)
both = pytest.mark.parametrize("arithmetic", ["fixed", "float"])


def mixed(design, codes, snr_db, channels):
    source, n0 = (
        ChannelModel(IidChannels(design.antennas, design.users)),
        noise_power(design, snr_db),
    )
    return transmit(
        design, source, np.random.default_rng(0), range(channels), n0, 2, np.array(codes)
    )


@both
def test_each_user_gets_the_llrs_of_its_own_modulation(arithmetic):
    sent = mixed(DESIGN, [3, 0, 2, 1], snr_db=25, channels=50)
    names = ["256-QAM", "QPSK", "qam64", "16qam"]
    llr = equalize(DESIGN, sent.h, sent.y, sent.n0, arithmetic=arithmetic, modulations=names).llr
    has_bit = np.arange(8) < np.array([8, 2, 6, 4])[:, None]
    np.testing.assert_array_equal(np.sign(llr), has_bit * (1 - 2 * sent.bits))

    unaware = equalize(DESIGN, sent.h, sent.y, sent.n0, arithmetic=arithmetic).llr
    assert unaware[..., ~has_bit].any()


@pytest.mark.parametrize("name", NAMES)
def test_a_smaller_modulation_at_run_time_is_that_modulations_equalizer(name):
    own = DESIGN.replace(modulation=name)
    sent = draw(own, snr_db=6 * NAMES.index(name) - 5, channels=100)
    ideal = equalize(own, sent.h, sent.y, sent.n0, arithmetic="float")
    fixed, floating = (
        equalize(DESIGN, sent.h, sent.y, sent.n0, arithmetic=kind, modulations=[name] * 4)
        for kind in ("fixed", "float")
    )
    np.testing.assert_array_equal(floating.z, ideal.z)
    assert np.mean(np.abs(fixed.z - ideal.z) ** 2) < 0.01 * ideal.variance.mean()
    llr = fixed.llr[..., : ideal.llr.shape[-1]]
    assert np.abs(llr - ideal.llr.clip(-31.75, 31.75)).mean() < 0.3


def test_the_state_evolution_predicts_a_mix_with_a_masked_cluster():
    design = Design(antennas=192, users=24, clusters=3, modulation="64qam", iterations=6)
    names = NAMES[:3] * 8
    sent = mixed(design, [0, 1, 2] * 8, snr_db=10, channels=200)
    z = equalize(design, sent.h, sent.y, sent.n0, modulations=names, active_clusters=[0, 2]).z
    system = LargeSystem.scheduled(design, Schedule.of(design, names, [0, 2]))
    mse = np.mean(np.abs(z - sent.symbols) ** 2)
    assert mse == pytest.approx(system.variance(sent.n0[0, 0]), rel=0.06)
    assert mse != pytest.approx(state_evolution(design, 10), rel=0.15)


@both
@pytest.mark.parametrize("architecture", ["fd", "pd"])
@pytest.mark.parametrize("equalizer", ["lama-tracked", "lama", "zf", "lmmse", "lama-lmmse"])
def test_a_masked_cluster_is_as_if_it_had_never_been_built(arithmetic, architecture, equalizer):
    design = DESIGN.replace(architecture=architecture, equalizer=equalizer, modulation="qpsk")
    sent = draw(design, snr_db=0, channels=50)
    kept = np.r_[0:48, 72:96]
    h, y = np.full_like(sent.h, np.nan), np.full_like(sent.y, 1e9)
    h[..., kept, :], y[..., kept] = sent.h[..., kept, :], sent.y[..., kept]
    by_number, by_mask = (
        equalize(design, h, y, sent.n0, arithmetic=arithmetic, active_clusters=active)
        for active in ([2, 0], np.array([True, False, True]))
    )
    np.testing.assert_array_equal(by_number.z, by_mask.z)

    smaller, gain = design.replace(antennas=72, clusters=[48, 24]), np.sqrt(96 / 72)
    inputs = gain * h[..., kept, :], gain * y[..., kept], gain**2 * sent.n0
    ideal = equalize(smaller, *inputs, arithmetic="float")
    np.testing.assert_allclose(by_mask.z, ideal.z, atol=0.05 if arithmetic == "fixed" else 1e-12)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"modulations": ["qpsk"]}, "each of the 4 users"),
        ({"modulations": "qpsk"}, "each of the 4 users"),
        ({"modulations": ["qpsk", "8psk", "qpsk", "qpsk"]}, "8psk"),
        ({"modulations": ["256qam"] * 4}, "stops at 64qam"),
        ({"modulations": [["qpsk"] * 4] * 5}, r"modulations \(5,\)"),
        *(
            ({"active_clusters": active}, "different numbers from 0 to 2")
            for active in ([], [3], [-1], [1, 0, 1], [True, False], [False] * 3, 5, "01", [0.0])
        ),
    ],
    ids=str,
)
def test_a_bad_choice_is_refused_with_its_cause(choice, message):
    sent = draw(DESIGN, 10, channels=2, vectors=3)
    with pytest.raises(LamafdError, match=message):
        equalize(DESIGN.replace(modulation="64qam"), sent.h, sent.y, sent.n0, **choice)
