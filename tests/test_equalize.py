import re
import warnings

import numpy as np
import pytest

from draws import draw
from lamafd import Design, LamafdError, ScalingWarning, equalize
from lamafd._spec.design import core_of

SMALL = Design(antennas=32, users=4, clusters=2)
both = pytest.mark.parametrize("arithmetic", ["fixed", "float"])


def test_one_antenna_and_one_user_give_the_closed_form():
    design = Design(antennas=1, users=1, clusters=1)
    out = equalize(design, [[1]], [0.5], 0.1, arithmetic="float")
    np.testing.assert_allclose([out.z[0], out.variance[0]], [0.5, 0.1])
    np.testing.assert_allclose(out.llr, [[10 * np.sqrt(2), 0]], atol=1e-12)


@pytest.mark.parametrize("equalizer", ["lama-tracked", "lama", "mrc", "zf", "lmmse", "lama-lmmse"])
def test_the_bit_true_model_follows_floating_point(equalizer):
    design = Design(equalizer=equalizer)
    sent = draw(design, snr_db=2, channels=30, vectors=2)
    fixed, ideal = (
        equalize(design, sent.h, sent.y, sent.n0, arithmetic=a) for a in ("fixed", "float")
    )
    assert np.mean(np.abs(fixed.z - ideal.z) ** 2) < 1e-3 * np.mean(ideal.variance)
    np.testing.assert_allclose(fixed.variance, ideal.variance, rtol=0.1)
    assert np.abs(fixed.llr - ideal.llr.clip(-31.75, 31.75)).mean() < 0.15


@both
def test_leading_axes_broadcast(arithmetic):
    sent = draw(SMALL, snr_db=5, channels=3, vectors=5)
    n0 = np.linspace(0.01, 0.1, 2)[:, None, None]
    out = equalize(SMALL, sent.h, sent.y, n0, arithmetic=arithmetic)
    assert out.z.shape == out.variance.shape == out.saturated.shape == (2, 3, 5, 4)
    one = equalize(SMALL, sent.h[2, 0], sent.y[2, 3], 0.1, arithmetic=arithmetic)
    np.testing.assert_allclose(out.llr[1, 2, 3], one.llr, rtol=1e-10)


@both
def test_no_vectors_give_no_results(arithmetic):
    out = equalize(SMALL, np.zeros((0, 32, 4)), np.zeros((0, 32)), 0.1, arithmetic=arithmetic)
    assert out.llr.shape == (0, 4, 2)


@both
def test_a_silent_user_gets_nothing_and_disturbs_nobody(arithmetic):
    design = SMALL.resolved().replace(hardware={})
    sent = draw(design, snr_db=5, channels=10)
    sent.h[..., 3] = 0
    out = equalize(design, sent.h, sent.y, sent.n0, arithmetic=arithmetic)
    without = equalize(
        design.replace(users=3), sent.h[..., :3], sent.y, sent.n0, arithmetic=arithmetic
    )
    assert not out.z[..., 3].any()
    assert not out.llr[..., 3, :].any()
    largest = core_of(design).formats["variance"]
    assert out.variance[..., 3].min() >= largest.max_raw * largest.lsb
    np.testing.assert_allclose(out.z[..., :3], without.z, atol=1e-12)


@both
def test_fusion_ignores_a_silent_cluster(arithmetic):
    design = Design(antennas=48, users=4, clusters=3).resolved()
    sent = draw(design, snr_db=5, channels=10)
    sent.h[..., 32:, :] = 0
    out = equalize(design, sent.h, sent.y, sent.n0, arithmetic=arithmetic)
    others = design.replace(antennas=32, clusters=2)
    alone = equalize(others, sent.h[..., :32, :], sent.y[..., :32], sent.n0, arithmetic=arithmetic)
    np.testing.assert_array_equal([out.z, out.variance], [alone.z, alone.variance])


@both
@pytest.mark.parametrize("equalizer", ["lama-tracked", "lama"])
def test_equal_columns_without_noise_give_finite_outputs(arithmetic, equalizer):
    sent = draw(SMALL, snr_db=200, channels=50)
    sent.h[..., 1] = sent.h[..., 0]
    out = equalize(SMALL.replace(equalizer=equalizer), sent.h, sent.y, 0, arithmetic=arithmetic)
    assert all(np.isfinite(values).all() for values in (out.z, out.variance, out.llr))
    assert out.variance.min() > 0


@both
def test_no_noise_gives_no_errors(arithmetic):
    sent = draw(Design(), snr_db=200, channels=100, vectors=5)
    out = equalize(Design(), sent.h, sent.y, 0, arithmetic=arithmetic)
    np.testing.assert_array_equal(out.llr < 0, sent.bits)


def test_results_are_offered_as_fxp_in_their_formats():
    sent = draw(SMALL, snr_db=5, channels=2)
    out = equalize(SMALL, sent.h, sent.y, sent.n0, trace=True)
    for name in ("z", "variance", "llr", "cluster1.iteration2.rho"):
        fxp, fmt = out.as_fxp(name), core_of(SMALL).formats[name.rpartition(".")[2]]
        assert (fxp.signed, fxp.n_word, fxp.n_frac) == (fmt.signed, fmt.width, fmt.fraction)
        np.testing.assert_array_equal(fxp.get_val(), out.signals[name])
    np.testing.assert_array_equal(out.signals["z"], out.z)


def test_an_input_far_out_of_range_saturates_and_is_counted():
    sent = draw(SMALL, snr_db=5, channels=1)
    sent.y[0, 0, :2] = 1e30, -1e30
    with pytest.warns(ScalingWarning, match="2 values of y clip"):
        out = equalize(SMALL, sent.h, sent.y, sent.n0, trace=True)
    fmt = core_of(SMALL).formats["y"]
    assert (out.signals["y"][0, 0, :2] / fmt.lsb).tolist() == [fmt.max_raw, fmt.min_raw]


def test_only_the_user_whose_signal_overflows_is_flagged():
    design = Design(antennas=2, users=2, clusters=1, equalizer="mrc", formats={"x": "s8/6"})
    with pytest.warns(ScalingWarning, match=r"1 of 2 outputs \(50%\).* clip: x \(s8/6\)"):
        out = equalize(design, np.eye(2), [2.5, 0.5], 0.1)
    assert out.saturated.tolist() == [True, False]
    assert out.saturations["x"] == 1


@pytest.mark.parametrize("name", ["lama-tracked", "zf", "lmmse", "lama-lmmse"])
def test_both_remedies_for_a_spoilt_result_work_as_they_are_printed(name):
    design = SMALL.replace(equalizer=name)
    sent = draw(design, snr_db=10, channels=20)

    def mse(design, gain):
        z = equalize(design, gain * sent.h, gain * sent.y, gain**2 * sent.n0).z
        return np.mean(np.abs(z - sent.symbols) ** 2)

    with pytest.warns(ScalingWarning) as shown:
        assert mse(design, 8) > 4 * mse(design, 1)
    text = str(shown[-1].message)
    assert shown[-1].filename == __file__
    wider = eval(re.search(r"design\.replace.*", text)[0])
    gain = float(re.search(r"multiply H and y by ([\d.]+)", text)[1])
    with warnings.catch_warnings(action="error"):
        assert mse(wider, 8) == pytest.approx(mse(design, 1), rel=0.05)
    assert mse(design, 8 * gain) == pytest.approx(mse(design, 1), rel=0.1)


def test_a_harmless_flag_raises_no_warning():
    design = SMALL.replace(formats={"z": "s10/9"})  # ±1 still holds every QPSK symbol
    sent = draw(design, snr_db=8, channels=50)
    with warnings.catch_warnings(action="error"):
        assert equalize(design, sent.h, sent.y, sent.n0).saturated.any()


def test_a_spread_that_no_word_length_holds_is_not_called_mended():
    design = SMALL.replace(equalizer="lmmse")
    sent = draw(design, snr_db=10, channels=4)
    y = sent.y + 1e4 * sent.h[..., 0] * sent.symbols[..., :1]
    with pytest.warns(ScalingWarning) as shown:
        equalize(design, sent.h * [1e4 + 1, 1, 1, 1], y, sent.n0)
    assert "bring the users' powers closer together" in str(shown[-1].message)


@pytest.mark.parametrize("scale", [1e-6, 3e-3])
def test_a_channel_that_rounds_to_zero_names_the_gain_to_apply(scale):
    h = np.full((32, 4), scale / np.sqrt(32))
    with pytest.warns(
        ScalingWarning, match=f"rounds to zero.*gain of {1 / scale:.3g}".replace("+", r"\+")
    ):
        equalize(SMALL, h, np.zeros(32), 0.1)


@both
@pytest.mark.parametrize(
    ("h", "y", "n0", "message"),
    [
        (np.where(np.eye(32, 4, -3), np.nan, 0.1), np.ones(32), 0.1, r"H\[3, 0\] is \(nan"),
        (np.eye(32, 4), [np.inf] * 32, 0.1, r"y\[0\] is \(inf"),
        (np.eye(32, 4), np.ones(32), [0.1, -1], r"n0\[1\] is -1"),
        (np.eye(32, 4), np.ones(32), 1j, "n0 must be a rectangular array of real numbers"),
        (np.eye(4, 32), np.ones(32), 0.1, r"H has shape \(4, 32\).*\(\.\.\., 32, 4\)"),
        (np.eye(32, 4), np.ones((32, 1)), 0.1, r"y has shape \(32, 1\)"),
        (np.ones((3, 32, 4)), np.ones((3, 5, 32)), 0.1, "do not broadcast"),
        ("H", np.ones(32), 0.1, "H must be a rectangular array"),
    ],
)
def test_bad_input_names_the_argument(arithmetic, h, y, n0, message):
    with pytest.raises(LamafdError, match=message):
        equalize(SMALL, h, y, n0, arithmetic=arithmetic)


@pytest.mark.parametrize("name", ["lama-tracked", "mrc", "zf", "lmmse", "lama-lmmse"])
@pytest.mark.parametrize("snr_db", [10, np.inf])
def test_floating_point_gives_the_same_at_any_scale_of_each_channel(name, snr_db):
    design = Design.load("tiny").replace(equalizer=name, modulation="16qam")
    sent = draw(design, snr_db=10, channels=5, vectors=3)
    n0, gain = sent.n0 * (snr_db == 10), np.array([1e-7, 1e-150, 3.0, 1e9, 1e150])[:, None]
    usual = equalize(design, sent.h, sent.y, n0, arithmetic="float")
    scaled = (sent.h * gain[..., None, None], sent.y * gain[..., None], n0 * gain**2)
    found = equalize(design, *scaled, arithmetic="float")
    for output in ("z", "variance", "llr"):
        np.testing.assert_allclose(getattr(found, output), getattr(usual, output), rtol=1e-6)


def test_the_papers_lama_warns_of_a_level_that_it_cannot_take():
    design = Design.load("tiny").replace(equalizer="lama")
    with pytest.warns(ScalingWarning, match=r"gain of 1e\+07"):
        equalize(design, np.full((8, 2), 1e-7 / np.sqrt(8)), np.zeros(8), 1e-15, arithmetic="float")


def test_a_loop_shows_each_warning_once_whatever_its_figures():
    design = Design.load("tiny")
    with warnings.catch_warnings(record=True, action="default") as shown:
        for count in range(1, 6):
            equalize(design, np.full((8, 2), 1e-6 * count), np.full((count, 8), 1e3), 0.1)
    assert [str(each.message)[:15] for each in shown] == ["8 values of y c", "H is so small t"]
