import numpy as np
import pytest
from scipy.stats import binomtest

from lamafd._studies.intervals import GroupedMean


def test_the_interval_covers_bursty_errors_where_a_binomial_one_does_not():
    rng, covered, naive = np.random.default_rng(0), [], []
    for _ in range(300):
        errors = rng.binomial(200, rng.beta(0.2, 19.8, size=300))  # a rate of 0.01, in bursts
        low, high = GroupedMean.of(errors, 200).rate_interval
        covered.append(low <= 0.01 <= high)
        low, high = binomtest(errors.sum(), 300 * 200).proportion_ci(method="wilson")
        naive.append(low <= 0.01 <= high)
    assert 0.92 <= np.mean(covered) <= 0.99
    assert np.mean(naive) < 0.6


def test_independent_trials_give_clopper_pearson():
    trials = np.arange(5000) < 40
    expected = binomtest(40, 5000).proportion_ci()
    assert GroupedMean.of(trials, 1).rate_interval == pytest.approx(expected, rel=1e-3)


def test_without_errors_each_group_counts_once():
    assert GroupedMean.of(np.zeros(100), 50).rate_interval == pytest.approx((0, 1 - 0.025**0.01))


def test_batches_add_up_to_the_whole():
    totals, sizes = np.array([3, 0, 9, 1, 4]), np.array([10, 10, 20, 10, 5])
    assert GroupedMean.of(totals[:2], sizes[:2]) + GroupedMean.of(
        totals[2:], sizes[2:]
    ) == GroupedMean.of(totals, sizes)
