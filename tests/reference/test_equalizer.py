from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from draws import draw
from lamafd import Design, LamafdError, equalize
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import core_of
from lamafd._spec.equalizers import EQUALIZERS

modulations = st.sampled_from(list(BITS_PER_SYMBOL))
seeds = st.integers(0, 1000)


def run(design, sent):
    return equalize(design, sent.h, sent.y, sent.n0, arithmetic="float")


def all_symbols(design):
    core = core_of(design)
    bits = np.array(list(product([0, 1], repeat=core.constellation.bits)))
    return bits, core.constellation.modulate(bits)


def lama_on_h_and_y(design, h, y, n0):
    """LAMA as message passing on the residual y − H s, which never forms G."""
    _, points = all_symbols(design)
    beta = design.users / design.antennas
    s, residual, tau = np.zeros(design.users), y, n0 + beta
    for _ in range(design.iterations - 1):
        distance = np.abs((s + h.conj().T @ residual)[:, None] - points) ** 2
        posterior = np.exp((distance.min(axis=1, keepdims=True) - distance) / tau)
        posterior /= posterior.sum(axis=1, keepdims=True)
        s = posterior @ points
        phi = np.mean(posterior @ np.abs(points) ** 2 - np.abs(s) ** 2)
        residual = y - h @ s + beta * phi / tau * residual
        tau = n0 + beta * phi
    return s + h.conj().T @ residual, tau


@given(modulations, st.integers(1, 6), st.integers(1, 6), seeds)
def test_algorithm_1_on_the_gram_matrix_equals_lama_on_h_and_y(modulation, users, iterations, seed):
    design = Design(
        antennas=12,
        users=users,
        equalizer="lama",
        architecture="pd",
        modulation=modulation,
        iterations=iterations,
    )
    sent = draw(design, snr_db=8, channels=1, seed=seed)
    z, tau = lama_on_h_and_y(design, sent.h[0, 0], sent.y[0, 0], sent.n0[0, 0])
    out = run(design, sent)
    np.testing.assert_allclose(out.z[0, 0], z, atol=1e-9)
    np.testing.assert_allclose(out.variance, tau, rtol=1e-9)


@given(
    st.sampled_from(list(EQUALIZERS)),
    modulations,
    st.lists(st.integers(2, 9), min_size=2, max_size=5),
    seeds,
)
def test_pd_does_not_depend_on_how_the_antennas_are_split(equalizer, modulation, sizes, seed):
    whole = Design(
        antennas=sum(sizes), users=3, clusters=1, equalizer=equalizer, modulation=modulation
    )
    sent = draw(whole, snr_db=10, channels=2, seed=seed)
    split, single = run(whole.replace(clusters=sizes, architecture="pd"), sent), run(whole, sent)
    np.testing.assert_allclose([split.z, split.variance], [single.z, single.variance], atol=1e-8)


@pytest.mark.parametrize("equalizer", ["mrc", "zf", "lmmse"])
def test_linear_equalizers_are_their_filters_fused_by_precision(equalizer):
    design = Design(antennas=14, users=4, clusters=[9, 5], equalizer=equalizer)
    sent = draw(design, snr_db=6, channels=1)
    h, y, n0 = sent.h[0, 0], sent.y[0, 0], sent.n0[0, 0]
    estimates, precisions = [], []
    for h_c, y_c in ((h[:9], y[:9]), (h[9:], y[9:])):
        rows = {
            "mrc": h_c.conj().T,
            "zf": np.linalg.pinv(h_c),
            "lmmse": h_c.conj().T @ np.linalg.inv(h_c @ h_c.conj().T + n0 * np.eye(len(h_c))),
        }[equalizer]
        rows = rows / np.diag(rows @ h_c)[:, None]
        leak, gain = (np.sum(np.abs(part) ** 2, axis=1) for part in (rows @ h_c - np.eye(4), rows))
        estimates.append(rows @ y_c)
        precisions.append(1 / (leak + n0 * gain))
    out = run(design, sent)
    np.testing.assert_allclose(out.z[0, 0], np.average(estimates, axis=0, weights=precisions))
    np.testing.assert_allclose(out.variance[0, 0], 1 / np.sum(precisions, axis=0))


@pytest.mark.parametrize("modulation", BITS_PER_SYMBOL)
def test_llrs_are_max_log_over_the_whole_constellation(modulation):
    design = Design(antennas=16, users=4, clusters=2, modulation=modulation)
    out = run(design, draw(design, snr_db=10, channels=20))
    bits, points = all_symbols(design)
    metric = np.abs(out.z[..., None] - points) ** 2 / out.variance[..., None]
    expected = [metric[..., bit == 1].min(-1) - metric[..., bit == 0].min(-1) for bit in bits.T]
    np.testing.assert_allclose(out.llr, np.stack(expected, axis=-1), atol=1e-9)


def test_zf_with_too_few_antennas_in_a_cluster_is_refused_with_the_reason():
    with pytest.raises(LamafdError, match="zf cannot separate 16 users with 8 antennas"):
        Design(equalizer="zf", clusters=[80, 8, 8])
    assert Design(equalizer="zf", clusters=[80, 8, 8], architecture="pd")


@pytest.mark.parametrize("seed", range(5))
def test_equal_columns_are_singular_for_zf_and_finite_for_lmmse(seed):
    design = Design(antennas=8, users=3, clusters=2, equalizer="zf")
    sent = draw(design, snr_db=10, channels=1, seed=seed)
    sent.h[..., 1] = sent.h[..., 0]
    with pytest.raises(LamafdError, match="singular"):
        run(design, sent)
    out = equalize(design.replace(equalizer="lmmse"), 1e3 * sent.h, sent.y, 0, arithmetic="float")
    assert np.isfinite(out.llr).all()


@pytest.mark.parametrize("equalizer", ["zf", "lmmse"])
def test_a_linear_equalizer_leaves_out_a_silent_user(equalizer):
    design = Design(antennas=8, users=3, clusters=2, equalizer=equalizer)
    sent = draw(design, snr_db=10, channels=4)
    sent.h[..., 2] = 0
    out = run(design, sent)
    without = equalize(
        design.replace(users=2), sent.h[..., :2], sent.y, sent.n0, arithmetic="float"
    )
    np.testing.assert_allclose(out.z[..., :2], without.z)
    assert not out.llr[..., 2, :].any()
