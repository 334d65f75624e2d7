"""What docs/own_estimator.md says of a scheduler's slots: idle layers, the gain, and the pace."""

import re
from dataclasses import replace

import numpy as np
import pytest

from lamafd import Design, ScalingWarning, equalize
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels, StoredChannels
from lamafd._channels.stimulus import transmit
from lamafd._equalize import run_model
from lamafd._spec.design import core_of
from lamafd._spec.gain import receiver_gain
from lamafd._spec.workload import cycles_per_vector
from manual import DOCS, table

PAGE = DOCS / "own_estimator.md"
NR100 = Design.load("nr100")


def slots(design, n0, layers, channels=20, **impairments):
    model = ChannelModel(IidChannels(design.antennas, design.users), layers=layers, **impairments)
    qpsk, rng = np.zeros(design.users, int), np.random.default_rng(0)
    return transmit(design, model, rng, range(channels), n0, 12, qpsk)


def manuals_gains(design, h, n0):
    recipe = {}
    exec(re.search(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)[1], recipe)
    fmt, energies = core_of(design).formats["n0"], (np.abs(h[:, 0]) ** 2).sum(axis=1)
    return np.array([2.0 ** -recipe["exponent"](e, n0, fmt.max_raw * fmt.lsb) for e in energies])


def rate(sent, gains, arithmetic="fixed"):
    """As a share of the live layers' bits."""
    g = np.reshape(gains, (-1, 1))
    scaled = replace(
        sent, h=g[..., None, None] * sent.h, y=g[..., None] * sent.y, n0=g**2 * sent.n0
    )
    out = run_model(NR100, scaled.uplink(NR100), arithmetic)
    return 1 - np.logaddexp(0, (2 * sent.bits - 1) * out.llr)[sent.live][:, :2].mean() / np.log(2)


def test_the_table_of_one_qpsk_layer_in_nr100_is_what_the_manuals_gain_gives():
    rows = [row[1:] for row in table(PAGE, "mean SNR after combining")]
    for column, snr_db in enumerate([9, 6, 3, 0, -5]):
        n0 = 10 ** (-snr_db / 10)
        sent = slots(NR100, n0, (1, 1), channels=200)
        gains = manuals_gains(NR100, sent.h, n0)
        found = rate(sent, 1, "float"), rate(sent, gains), max(rate(sent, 1), 0)
        stated = [float(row[column].strip("*below ")) for row in rows]
        assert found == pytest.approx(stated, abs=0.006)


@pytest.mark.parametrize(("n0", "layers"), [(1, (1, 1)), (1, (1, 8)), (0.5, (2, 2))])
def test_with_the_manuals_gain_nr100_keeps_the_rate_of_layers_near_0_db(n0, layers):
    sent = slots(NR100, n0, layers, channels=40)
    ideal = rate(sent, 1, "float")
    assert rate(sent, manuals_gains(NR100, sent.h, n0)) > ideal - 0.03 > rate(sent, 1)
    with pytest.warns(ScalingWarning, match="n0"):
        equalize(NR100, sent.h, sent.y[:, :1], sent.n0)


@pytest.mark.parametrize("design", [NR100, Design()])
@pytest.mark.parametrize("n0", [1e-3, 0.3, 30])
def test_the_automatic_gain_is_the_manuals(design, n0):
    h = slots(design, n0, (1, design.users), channels=100, power_spread_db=30).h
    found = receiver_gain(design, h[:, 0], np.full(100, n0))
    np.testing.assert_array_equal(found, manuals_gains(design, h, n0))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("link", ["exact", "compact"])
@pytest.mark.parametrize("architecture", ["fd", "pd"])
@pytest.mark.parametrize("equalizer", ["lama-lmmse", "lmmse", "zf", "lama-tracked", "mrc"])
def test_an_idle_layer_gives_zeros_and_costs_the_live_ones_nothing(equalizer, architecture, link):
    design = Design(antennas=32, users=4, clusters=2, equalizer=equalizer)
    design = design.replace(architecture=architecture, link=link)
    sent = slots(design, 0.02, (2, 2))
    out, live = equalize(design, sent.h, sent.y, sent.n0, jobs=1), sent.live
    fmt = core_of(design).formats["variance"]
    assert not (out.z[~live].any() or out.llr[~live].any() or out.saturated.any())
    assert (out.variance[~live] == fmt.max_raw * fmt.lsb).all()

    narrow = sent.h[:, 0].mT[live[:, 0]].reshape(-1, 1, 2, 32).mT
    alone = equalize(design.replace(users=2), narrow, sent.y, sent.n0, arithmetic="float")
    errors = (np.mean(np.abs(z - sent.symbols[live]) ** 2) for z in (out.z[live], alone.z.ravel()))
    assert next(errors) == pytest.approx(next(errors), rel=0.03)


def test_a_files_matrix_is_scaled_by_its_live_columns():
    stored = StoredChannels(np.array([[[3, 0, 0, 0], [4, 0, 0, 0]]], complex), 4, False, "")
    np.testing.assert_allclose(stored.draw(np.random.default_rng(0), 0, 1)[0, :, 0], [0.6, 0.8])


def test_the_gain_that_a_warning_names_goes_by_the_live_columns():
    h = np.zeros((96, 16))
    h[:, 3] = 1e-6 / np.sqrt(96)
    with pytest.warns(ScalingWarning, match=r"gain of 1e\+06"):
        equalize(Design(), h, h[:, 3], 1e-14)


def test_the_pace_of_nr100_with_fewer_vectors_is_that_of_its_slowest_block():
    ((_, *stated),) = table(PAGE, "vectors for each channel")
    fewer = (replace(NR100.resolved(), vectors_per_channel=n) for n in (9, 8, 6, 4, 3, 2, 1))
    assert [cycles_per_vector(design) for design in fewer] == [float(each) for each in stated]
