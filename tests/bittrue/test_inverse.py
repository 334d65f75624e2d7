"""The bit-true inverse against filters that NumPy computes from H, also on degenerate channels."""

import numpy as np
import pytest

from draws import draw
from lamafd import Design, equalize
from lamafd._spec.design import core_of

DESIGN = Design(antennas=24, users=6, clusters=2, architecture="pd", modulation="16qam")
both = pytest.mark.parametrize("arithmetic", ["fixed", "float"])
regularised = pytest.mark.parametrize("equalizer", ["lmmse", "lama-lmmse"])


def unbiased_filter(sent, loading):
    """z and its variance, in the form that inverts a B×B matrix and never forms G."""
    h, n0 = sent.h, sent.n0[..., None]
    rows = h.conj().mT @ np.linalg.pinv(h @ h.conj().mT + loading * np.eye(h.shape[-2]), 1e-10)
    rows = rows / np.einsum("...uu->...u", rows @ h)[..., None]
    leak = np.sum(np.abs(rows @ h - np.eye(h.shape[-1])) ** 2, axis=-1)
    return (rows @ sent.y[..., None])[..., 0], leak + n0 * np.sum(np.abs(rows) ** 2, axis=-1)


def distance(design, users):
    """Of z, as a share of its variance; and the largest relative one of the variance."""
    sent = draw(design.replace(users=users), snr_db=15, channels=50, vectors=2)
    sent.h[..., 0] *= 2  # so that the users' scales differ
    z, variance = unbiased_filter(sent, sent.n0[0, 0] * (design.equalizer == "lmmse"))
    out = equalize(design.replace(users=users), sent.h, sent.y, sent.n0)
    return np.mean(np.abs(out.z - z) ** 2 / variance), np.abs(out.variance / variance - 1).max()


@pytest.mark.parametrize("users", [1, 2, 7, 12])
@pytest.mark.parametrize("equalizer", ["lmmse", "zf"])
def test_a_linear_equalizer_is_its_filter(equalizer, users):
    of_z, of_variance = distance(DESIGN.replace(equalizer=equalizer), users)
    assert (of_z < 1e-3, of_variance < 0.04) == (True, True), (of_z, of_variance)


def test_a_coarse_factor_is_not():
    of_z, _ = distance(DESIGN.replace(equalizer="lmmse", formats={"factor": "s12/6"}), 7)
    assert of_z > 1e-2


def twins(h):
    h[..., 1] = h[..., 0]


def silent_user(h):
    h[..., 2] = 0


def silent_cluster(h):
    h[..., 12:, :] = 0


def few_antennas(h):
    h[..., 4:12, :] = h[..., 15:, :] = 0


def degenerate(design, spoil, n0):
    sent = draw(design, snr_db=200, channels=400, vectors=2)
    spoil(sent.h)
    noise = np.random.default_rng(1).normal(0, np.sqrt(n0 / 2), (*sent.y.shape, 2)) @ [1, 1j]
    return sent.h, (sent.h @ sent.symbols[..., None])[..., 0] + noise, sent.symbols


@both
@regularised
@pytest.mark.parametrize("architecture", ["fd", "pd"])
@pytest.mark.parametrize("n0", [0, 0.01])
@pytest.mark.parametrize("spoil", [twins, silent_user, silent_cluster, few_antennas])
def test_the_variance_tells_the_truth(spoil, n0, architecture, equalizer, arithmetic):
    design = DESIGN.replace(equalizer=equalizer, architecture=architecture)
    h, y, symbols = degenerate(design, spoil, n0)
    out = equalize(design, h, y, n0, arithmetic=arithmetic)
    assert all(np.isfinite(values).all() for values in (out.z, out.variance, out.llr))
    ratio = np.mean(np.abs(out.z - symbols) ** 2 / out.variance, axis=(0, 1))
    # Fusion takes the clusters' errors as independent, and a twin leaks alike into both clusters.
    assert ratio.max() < (3 if (spoil, architecture) == (twins, "fd") else 2), ratio
    if n0:
        assert ratio[h[0, 0].any(axis=0)].min() > 0.7, ratio


@pytest.mark.parametrize("architecture", ["fd", "pd"])
def test_zf_flags_a_singular_channel_and_no_other(architecture):
    design = DESIGN.replace(equalizer="zf", architecture=architecture)
    h, y, _ = degenerate(design, twins, 0.01)
    assert equalize(design, h, y, 0.01).saturated[..., :2].all()
    h, y, _ = degenerate(design, silent_user, 0.01)
    assert not equalize(design, h, y, 0.01).saturated.any()


@pytest.mark.parametrize("equalizer", ["lmmse", "zf", "lama-lmmse"])
def test_the_trace_has_every_signal(equalizer):
    design = DESIGN.replace(equalizer=equalizer)
    sent = draw(design, snr_db=10, channels=2)
    traced = equalize(design, sent.h, sent.y, sent.n0, trace=True).signals
    in_tables = {"pivot_index", "reciprocal_index", "reciprocal"}
    assert {path.rpartition(".")[2] for path in traced} == {*core_of(design).formats} - in_tables
