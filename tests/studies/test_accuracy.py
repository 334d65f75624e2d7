import numpy as np
import pytest
from scipy import stats

from lamafd._studies.accuracy import half_width, judge_accuracy

CHANNEL = np.arange(4000) // 10
ERRORS = np.random.default_rng(0).exponential(0.1, (4000, 16))


def judged(core_db, float_db, iid=True, bound=False):
    return judge_accuracy(
        0, 0.1, ERRORS * 10 ** (core_db / 10), ERRORS * 10 ** (float_db / 10), CHANNEL, iid, bound
    )


def test_the_interval_is_students_over_the_channels_means():
    means = ERRORS.reshape(400, -1).mean(axis=1)
    low, high = stats.t.interval(0.95, 399, scale=stats.sem(means))
    assert half_width(ERRORS, CHANNEL) == pytest.approx((high - low) / 2)


@pytest.mark.parametrize(
    ("core_db", "passed"), [(0.25, True), (-0.25, True), (0.4, False), (-0.4, False)]
)
def test_the_core_must_be_within_three_tenths_of_a_db_of_the_prediction(core_db, passed):
    verdict = judged(core_db, float_db=0)
    assert (verdict.passed, verdict.waiver) == (passed, None)


@pytest.mark.parametrize(
    ("float_db", "iid", "reason"), [(2, True, "floating point"), (0, False, "i.i.d.")]
)
def test_under_a_waiver_the_core_is_held_against_floating_point(float_db, iid, reason):
    assert reason in judged(float_db, float_db, iid).waiver
    assert judged(float_db + 0.25, float_db, iid).passed
    assert not judged(float_db + 0.4, float_db, iid).passed


@pytest.mark.parametrize(
    ("core_db", "float_db", "passed"),
    [
        (-3, -3, True),
        (-2.75, -3, True),
        (-2.6, -3, False),  # well under the bound, but behind floating point
        (0.25, 0.2, True),
        (0.45, 0.25, False),  # close to floating point, but over the bound
    ],
)
def test_under_a_bound_the_core_is_held_against_floating_point_too(core_db, float_db, passed):
    verdict = judged(core_db, float_db, bound=True)
    assert (verdict.passed, verdict.waiver) == (passed, None)
    assert "an upper bound" in str(verdict) and "from floating point" in str(verdict)


def test_a_bound_that_floating_point_itself_exceeds_is_waived():
    assert "floating point is itself +2" in judged(2, 2.01, bound=True).waiver
    assert judged(2.25, 2, bound=True).passed
    assert not judged(2.4, 2, bound=True).passed
