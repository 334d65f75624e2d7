import numpy as np
import pytest
from scipy import stats

from lamafd._studies.accuracy import half_width, judge_accuracy

CHANNEL = np.arange(4000) // 10
ERRORS = np.random.default_rng(0).exponential(0.1, (4000, 16))


def judged(core_db, float_db, iid=True):
    return judge_accuracy(
        0, 0.1, ERRORS * 10 ** (core_db / 10), ERRORS * 10 ** (float_db / 10), CHANNEL, iid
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
