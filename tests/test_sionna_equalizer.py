"""The stand-in for Sionna's equalizer, on NumPy arrays. tests/with_sionna has the real thing."""

import subprocess
import sys

import numpy as np
import pytest

import lamafd
from lamafd import Design, LamafdError, ScalingWarning, _sionna, sionna_equalizer
from lamafd._channels.sources import complex_normal
from lamafd._equalize import run_model

DESIGN = Design(antennas=16, users=3, clusters=2, equalizer="lmmse", architecture="pd")
EQUALIZER = sionna_equalizer(DESIGN)
RNG = np.random.default_rng(1)
WHITE = 0.1 * np.eye(16)


def gaussian(*shape):
    return RNG.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def textbook(y, h, s):
    """The L-MMSE in the antennas' space, where lamafd's works in the users'."""
    hermitian = h.conj().swapaxes(-1, -2)
    g = hermitian @ np.linalg.inv(h @ hermitian + s)
    bias = np.einsum("...uu->...u", g @ h).real
    x = (g @ y[..., None])[..., 0] / bias
    return x, np.broadcast_to(1 / bias - 1, x.shape)


def link(*batch):
    h = gaussian(*batch, 16, 3)
    return (h @ gaussian(*batch, 3, 1))[..., 0] / 2 + 0.3 * gaussian(*batch, 16), h


def assert_near(found, expected):
    np.testing.assert_allclose(found[0], expected[0], atol=0.01)
    np.testing.assert_allclose(found[1], expected[1], rtol=0.02)


@pytest.mark.parametrize("scale", [1e-9, 1, 3e5])
@pytest.mark.parametrize(("kind", "real"), [(np.complex64, np.float32), (complex, float)])
def test_it_has_the_shapes_types_and_meaning_at_any_scale(scale, kind, real):
    y, h = link(2, 5)
    found = EQUALIZER(*(each.astype(kind) for each in (scale * y, scale * h, scale**2 * WHITE)))
    assert [(each.shape, each.dtype) for each in found] == [((2, 5, 3), kind), ((2, 5, 3), real)]
    assert_near(found, textbook(y, h, WHITE))


def test_it_is_the_bit_true_model_behind_the_gain_of_the_manual():
    y, h = link(1)
    octaves = round(np.log2(16 * np.mean(np.abs(h) ** 2)) / 2)
    out = lamafd.equalize(DESIGN, h / 2**octaves, y / 2**octaves, 0.1 / 4**octaves)
    np.testing.assert_array_equal(EQUALIZER(y, h, WHITE), (out.z, out.variance))


def test_each_channel_gets_its_own_gain_and_a_deep_fade_does_not_clip_the_noise():
    y, h = link(3)
    h *= np.array([1e3, 1, 0.05])[:, None, None]
    y[0] *= 1e3
    y[2] = 0.3 * gaussian(16)
    s = WHITE * np.array([1e6, 1, 1])[:, None, None]
    found, expected = EQUALIZER(y, h, s), textbook(y, h, s)
    np.testing.assert_allclose(found[0], expected[0], atol=0.03)
    np.testing.assert_allclose(found[1], expected[1], rtol=0.02)


@pytest.mark.parametrize(
    ("shared", "channels"),
    [
        (lambda h: h[:, :1, :], 2 * 6),
        (lambda h: np.repeat(h[:, :1], 4, axis=1), 2 * 6),  # equal values, as Sionna passes them
        (lambda h: np.repeat(h[:, :, ::3], 3, axis=2), 2 * 4 * 2),
        (lambda h: h[0, 0, 0], 1),
        (lambda h: h, 2 * 4 * 6),
    ],
)
def test_it_prepares_a_shared_channel_once(shared, channels, monkeypatch):
    h, seen = shared(gaussian(2, 4, 6, 16, 3)), []
    y = (h @ gaussian(2, 4, 6, 3, 1))[..., 0] / 2

    def counting(design, uplink, *rest):
        seen.append(len(uplink.h))
        return run_model(design, uplink, *rest)

    monkeypatch.setattr(_sionna, "run_model", counting)
    assert_near(EQUALIZER(y, h, np.tile(WHITE, (2, 4, 6, 1, 1))), textbook(y, h, WHITE))
    assert seen == [channels]


def test_each_cluster_whitens_its_own_antennas_and_the_rest_is_told():
    (y, h), interferer = link(4), 2 * gaussian(4, 16, 1)
    s = WHITE + interferer @ interferer.conj().swapaxes(1, 2)
    y += interferer[..., 0] * gaussian(4, 1)
    own_blocks = s * np.kron(np.eye(2), np.ones((8, 8)))
    assert_near(EQUALIZER(y, h, own_blocks), textbook(y, h, own_blocks))
    with pytest.warns(UserWarning, match="correlated between clusters"):
        assert_near(EQUALIZER(y, h, s), textbook(y, h, own_blocks))
    with pytest.raises(AssertionError):
        assert_near(EQUALIZER(y, h, WHITE), textbook(y, h, own_blocks))


def slot(design, gains_db, snr_db, channels=8, vectors=40):
    """QPSK from users with these gains, and the others idle. The SNR is a 0 dB user's, combined."""
    rng = np.random.default_rng(2)
    h = complex_normal(rng, channels, 1, design.antennas, design.users)
    gains = np.pad(10 ** (np.array(gains_db) / 20), (0, design.users - len(gains_db)))
    h *= gains / np.linalg.norm(h, axis=-2, keepdims=True)
    sent = rng.choice([-1, 1], (channels, vectors, design.users, 2)) @ [1, 1j] / np.sqrt(2)
    n0 = 10 ** (-snr_db / 10)
    noise = np.sqrt(n0) * complex_normal(rng, channels, vectors, design.antennas)
    return sent, ((h @ sent[..., None])[..., 0] + noise, h, n0 * np.eye(design.antennas))


def decibels(powers):
    return 10 * np.log10(np.mean(powers))


def lmmse(antennas, users):
    return Design(antennas=antennas, users=users, clusters=2, equalizer="lmmse", architecture="pd")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("design", "snr_db"),
    [
        (lmmse(64, 32), 20),
        (lmmse(64, 32).replace(architecture="fd", equalizer="zf"), 20),
        (lmmse(64, 32).replace(equalizer="lama-tracked"), 20),
        (lmmse(64, 32), -3),
        (Design.load("nr100"), 30),
    ],
)
def test_one_live_user_among_idle_ones_has_the_error_of_its_snr(design, snr_db):
    sent, arguments = slot(design, [-1], snr_db + 1)  # off the border between two gains
    x_hat, no_eff = sionna_equalizer(design)(*arguments)
    assert decibels(np.abs(x_hat - sent)[..., 0] ** 2) == pytest.approx(-snr_db, abs=0.5)
    assert decibels(no_eff[..., 0]) == pytest.approx(-snr_db, abs=0.2)
    assert not x_hat[..., 1:].any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("design", "gains_db"), [(lmmse(32, 4), [20, 0, 0, 0]), (lmmse(64, 32), [20] + 31 * [0])]
)
def test_a_strong_user_that_the_formats_hold_costs_the_others_nothing(design, gains_db):
    _, arguments = slot(design, gains_db, 20)
    (x_hat, no_eff), (ideal, variance) = sionna_equalizer(design)(*arguments), textbook(*arguments)
    assert decibels(np.abs(x_hat - ideal)[..., 1:] ** 2) < decibels(variance[..., 1:]) - 15
    np.testing.assert_allclose(no_eff[..., 1:], variance[..., 1:], rtol=0.05)


@pytest.mark.parametrize(
    ("design", "gains_db", "snr_db"),
    [
        (lmmse(32, 4), [50, 0, 0, 0], 20),
        (lmmse(32, 4), [90, 0], 20),  # its column rounds to 0, as if it were idle
        (lmmse(32, 4).replace(equalizer="lama-lmmse", architecture="fd"), [50, 50, 50, 0], 20),
        (Design.load("nr100"), [0], -6),  # its precision rounds to 0
        (Design.load("nr100"), [0], -15),
    ],
)
def test_users_that_the_formats_lose_are_told_at_the_callers_line(design, gains_db, snr_db):
    with pytest.warns(ScalingWarning, match="too faint|saturation spoils") as told:
        sionna_equalizer(design)(*slot(design, gains_db, snr_db)[1])
    assert [each.filename for each in told] == [__file__]


def test_saturation_is_told_with_its_signals_and_no_gain_is_offered():
    design = lmmse(32, 4).replace(formats={"mrc": "s16/16"})
    with pytest.warns(ScalingWarning, match=r"flagged, and these signals clip: mrc") as told:
        sionna_equalizer(design)(*slot(design, [0, 0, 0, 0], 20)[1])
    assert "multiply H" not in str(told[0].message)


def test_antennas_with_different_noise_are_weighed():
    (y, h), s = link(4), np.diag(RNG.uniform(0.05, 1, 16))
    assert_near(EQUALIZER(y, h, s), textbook(y, h, s))


def test_no_noise_no_channel_and_no_vectors_give_finite_results():
    y, h = link(2)
    for found in (EQUALIZER(y, h, 0 * WHITE), EQUALIZER(0 * y, 0 * h, WHITE)):
        assert np.isfinite(found).all()
    assert EQUALIZER(y[:0], h[:0], WHITE)[0].shape == (0, 3)
    assert EQUALIZER(y[0], h[0], WHITE, precision="single")[1].dtype == np.float32


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"h": np.ones((3, 16))}, r"needs \(..., 16, 3\)"),
        ({"s": 0.1}, r"s has shape \(\)"),
        ({"y": np.ones((3, 16))}, "do not broadcast"),
        ({"y": np.full(16, np.nan)}, r"y\[0\] is nan"),
        ({"s": -WHITE}, "no noise covariance"),
        ({"s": np.ones((16, 16))}, "no noise covariance"),
        ({"s": WHITE + np.eye(16, k=1) / 100}, "no noise covariance"),
        ({"precision": "half"}, "unknown precision"),
    ],
)
def test_bad_input_is_named(change, message):
    y, h = link(2)
    with pytest.raises(LamafdError, match=message):
        EQUALIZER(**{"y": y, "h": h, "s": WHITE, **change})


def test_importing_lamafd_loads_neither_sionna_nor_pytorch():
    code = "import sys, lamafd; assert not {'sionna', 'torch'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
