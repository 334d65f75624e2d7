import re

import benchmark
import fixed_point_loss
import iterations_vs_word_length
import sweep_signal
import sweep_uniform
from lamafd import Design

SMALL = Design(antennas=32, users=4, clusters=2, iterations=3)


def test_the_default_formats_lose_at_most_a_twentieth_of_a_db_and_add_no_floor():
    loss_db, floor = fixed_point_loss.main(Design(), symbols=10**6)
    assert loss_db <= 0.05
    assert not floor


def test_coarse_formats_show_a_loss_and_a_floor():
    coarse = SMALL.replace(formats={"a": "s3/2", "llr": "s3/0"})
    loss_db, floor = fixed_point_loss.main(coarse, symbols=10**5)
    assert loss_db > 0.05
    assert floor


def test_a_narrow_signal_loses_more_than_a_wide_one():
    wide, narrow = sweep_signal.main(SMALL, 50_000, "h", [12, 3])
    assert abs(wide) < 0.05 < narrow


def test_a_short_word_loses_more_than_a_long_one():
    wide, narrow = sweep_uniform.main(SMALL, 50_000, [14, 5])
    assert abs(wide) < 0.05 < narrow


def test_iterations_lower_the_snr_that_is_needed():
    (two,), (four,) = iterations_vs_word_length.main(SMALL, 50_000, [2, 4], [10])
    assert four < two


def test_the_benchmarks_contestants_compute_the_same_and_all_are_reported(capsys):
    benchmark.main(vectors=56, rounds=1)  # it compares their results itself
    assert len(re.findall(r"[\d.]+ times", capsys.readouterr().out)) == 6
