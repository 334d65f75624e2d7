import re

import pytest

import benchmark
import fixed_point_loss
import input_level
import iterations_vs_word_length
import sweep_signal
import sweep_uniform
from lamafd import Design
from study import Radio

SMALL = Design(antennas=32, users=4, clusters=2, iterations=3)


def test_the_default_formats_lose_at_most_a_twentieth_of_a_db_and_add_no_floor():
    loss_db, floor = fixed_point_loss.main(Design(), symbols=10**6)
    assert loss_db <= 0.05
    assert not floor


@pytest.mark.parametrize(
    ("changes", "radio"),
    [
        ({"modulation": "16qam", "architecture": "pd", "damping": 0.75}, Radio()),
        ({"modulation": "256qam"}, Radio()),
        ({"modulation": "qpsk"}, Radio(power_spread_db=6)),
    ],
    ids=str,
)
def test_other_default_formats_lose_at_most_a_tenth_of_a_db(changes, radio):
    design = Design.load("nr40").replace(**changes)
    loss_db, floor = fixed_point_loss.main(design, symbols=200_000, radio=radio)
    assert loss_db <= 0.1
    assert not floor


def test_inputs_that_clip_lose_more_than_those_at_the_nominal_level():
    nominal, loud = input_level.main(SMALL, 50_000, [0, 15])
    assert abs(nominal) < 0.05 < loud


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
