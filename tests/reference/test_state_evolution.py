import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from lamafd import Design, LamafdError, state_evolution
from lamafd._reference.awgn import denoiser_mse
from lamafd._reference.state_evolution import LargeSystem
from lamafd._spec.constellation import Constellation
from lamafd._studies.analysis import predict

# From a separate implementation, at 96×16. T = None is the fixed point.
KNOWN = [
    ("mrc", "qpsk", 1, None, 0, 0.333333, 8.1531e-02, 1.69066),
    ("mrc", "qpsk", [48, 24, 24], None, 4, 0.233018, 3.7936e-02, 1.85217),
    ("mrc", "16qam", [48, 24, 24], None, 10, 0.183333, 3.9503e-01, 2.53003),
    ("zf", "qpsk", 3, None, 0, 0.333333, 8.1531e-02, 1.69066),
    ("zf", "qpsk", [48, 24, 24], None, 4, 0.132702, 6.0398e-03, 1.97545),
    ("zf", "16qam", 3, None, 10, 0.0333333, 2.1344e-02, 3.91453),
    ("lmmse", "qpsk", 1, None, 0, 0.193713, 2.2949e-02, 1.90931),
    ("lmmse", "qpsk", [48, 24, 24], None, 4, 0.104582, 1.9856e-03, 1.99179),
    ("lmmse", "16qam", 3, None, 10, 0.0307381, 1.6056e-02, 3.93534),
    ("lama", "qpsk", 1, None, 0, 0.170596, 1.5413e-02, 1.93850),
    ("lama", "qpsk", 1, 2, 0, 0.187386, 2.0774e-02, 1.91770),
    ("lama", "qpsk", 3, 2, 0, 0.2416, 4.1465e-02, 1.83886),
    ("lama", "qpsk", 3, 4, 0, 0.220463, 3.2915e-02, 1.87120),
    ("lama", "qpsk", [48, 24, 24], 4, 0, 0.214958, 3.0776e-02, 1.87934),
    ("lama", "qpsk", 1, None, 4, 0.066378, 1.0386e-04, 1.99956),
    ("lama", "qpsk", 3, None, 4, 0.0752546, 2.6706e-04, 1.99887),
    ("lama", "qpsk", 3, 4, 4, 0.0802208, 4.1447e-04, 1.99826),
    ("lama", "qpsk", [48, 24, 24], None, 4, 0.077557, 3.2966e-04, 1.99861),
    ("lama", "qpsk", [48, 24, 24], 4, 4, 0.0809215, 4.3913e-04, 1.99816),
    ("lama", "16qam", 1, None, 10, 0.0167084, 8.1079e-04, 3.99660),
    ("lama", "16qam", 3, None, 10, 0.0235627, 5.3553e-03, 3.97803),
    ("lama", "16qam", 3, 4, 10, 0.0321178, 1.8783e-02, 3.92459),
    ("lama", "16qam", [48, 24, 24], 4, 10, 0.0289095, 1.2758e-02, 3.94840),
]
QPSK = Constellation(2)


@pytest.mark.parametrize(
    ("equalizer", "modulation", "clusters", "t", "snr_db", "variance", "ser", "rate"), KNOWN
)
def test_known_values(equalizer, modulation, clusters, t, snr_db, variance, ser, rate):
    design = Design(
        equalizer=equalizer, modulation=modulation, clusters=clusters, iterations=t or 1
    )
    assert state_evolution(design, snr_db, converged=t is None) == pytest.approx(variance, rel=1e-4)
    point = predict(design, snr_db, converged=t is None)
    assert (point.ser, point.rate) == pytest.approx((ser, rate), rel=1e-3)


@pytest.mark.parametrize("variance", [0.03, 0.3, 3, 3000])
def test_the_denoisers_mse_is_the_textbook_integral_for_qpsk(variance):
    def integrand(x):
        return (
            np.exp(-x * x / 2)
            / np.sqrt(2 * np.pi)
            * (1 - np.tanh(1 / variance + x / np.sqrt(variance)))
        )

    expected = quad(integrand, -12, 12, epsabs=0, limit=200)[0]
    assert denoiser_mse(QPSK, variance) == pytest.approx(expected, rel=1e-4)


def test_of_several_fixed_points_the_largest_is_given():
    n0, beta = 0.01, 2.2
    assert n0 + beta * denoiser_mse(QPSK, 2 * n0) < 2 * n0  # so there is a good one below 2 N0
    largest = LargeSystem("lama", QPSK, beta, (1.0,), None).variance(n0)
    assert largest > 0.5
    assert largest == pytest.approx(LargeSystem("lama", QPSK, beta, (1.0,), 2000).variance(n0))


def test_snrs_keep_their_shape_and_bad_ones_are_refused():
    assert state_evolution(Design(), [[0, 4]]).tolist() == [
        [state_evolution(Design(), s) for s in (0, 4)]
    ]
    with pytest.raises(LamafdError, match="the SNR is"):
        state_evolution(Design(), np.nan)


@st.composite
def systems(draw, equalizers=("mrc", "zf", "lmmse", "lama")):
    """An FD system at its fixed point, and an N0."""
    sizes = np.array(draw(st.lists(st.integers(1, 10), min_size=2, max_size=5)))
    shares, equalizer = sizes / sizes.sum(), draw(st.sampled_from(equalizers))
    beta = draw(st.floats(0.01, 0.95)) * (shares.min() if equalizer == "zf" else 2)
    constellation = Constellation(draw(st.sampled_from([2, 4, 6, 8])))
    return LargeSystem(equalizer, constellation, beta, tuple(shares), None), 10 ** draw(
        st.floats(-4, 1)
    )


def as_pd(system):
    return LargeSystem(system.equalizer, system.constellation, system.beta, (1.0,), None)


@given(systems())
def test_fd_never_beats_pd(case):
    system, n0 = case
    assert system.variance(n0) >= as_pd(system).variance(n0) * (1 - 1e-9)


@given(systems(["mrc"]))
def test_fd_equals_pd_for_mrc(case):
    system, n0 = case
    assert system.variance(n0) == pytest.approx(as_pd(system).variance(n0))


@given(systems())
def test_both_forms_of_the_fused_variance_agree(case):
    system, n0 = case
    variances = np.array(system.cluster_variances(n0))
    psi = {
        "mrc": np.ones_like(variances),
        "zf": variances,
        "lmmse": variances / (1 + variances),
        "lama": denoiser_mse(system.constellation, variances),
    }[system.equalizer]
    assert system.variance(n0) == pytest.approx(n0 + system.beta * psi @ system.fusion_weights(n0))


@given(systems(), st.integers(0, 1000))
def test_no_other_fusion_weights_do_better(case, seed):
    system, n0 = case
    variances, best = system.cluster_variances(n0), np.array(system.fusion_weights(n0))
    assert (best.sum(), best**2 @ variances) == pytest.approx((1, system.variance(n0)))
    change = (
        np.random.default_rng(seed).normal(size=(20, len(best))) * np.logspace(-3, 0, 20)[:, None]
    )
    others = best + change - change.mean(axis=1, keepdims=True)
    assert np.all(others**2 @ variances > system.variance(n0))
