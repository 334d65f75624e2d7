"""The search of the studies with Sionna, on receivers whose losses are known."""

import argparse
import math
import sys

import numpy as np
import pytest

from block_errors import Losses, interval, parse

SNRS, BLOCKS = np.arange(0, 31, 2), 10**6


def falling(at_db, floor=0.0):
    """Loses one block in ten at `at_db`, and a tenth as many for each further 5 dB."""
    return lambda _, snr_db: round(BLOCKS * min(0.1 * 10 ** ((at_db - snr_db) / 5) + floor, 1))


@pytest.mark.parametrize("start_db", [0, 12, 30])
def test_all_slots_are_spent_only_on_both_sides_of_the_target(tmp_path, start_db):
    losses = Losses(falling(12.7), BLOCKS, tmp_path / "counts.json")
    assert losses.search(0.1, SNRS, start_db, 16) == 14
    assert list(losses.curve(16)) == [12, 14]
    assert losses.crossing(0.1, 16)[0] == pytest.approx(12.7, abs=0.001)


def test_first_slots_that_mislead_do_not_move_the_result(tmp_path):
    def lose(slot, snr_db):
        return falling(3 if slot < 4 else 19)(slot, snr_db)

    assert Losses(lose, BLOCKS, tmp_path / "counts.json").search(0.1, SNRS, 10, 16) == 20


def test_an_snr_can_be_given_up_once_it_has_lost_too_many(tmp_path):
    losses = Losses(lambda slot, snr_db: snr_db < 9 or slot < 3, 1, tmp_path / "counts.json")
    assert losses.search(0.3, SNRS, 10, 10, whole=False) == 10
    assert (len(losses.counts[8]), len(losses.counts[10])) == (4, 10)


def test_a_floor_above_the_target_needs_an_infinite_snr(tmp_path):
    losses = Losses(falling(10, floor=0.11), BLOCKS, tmp_path / "counts.json")
    assert losses.search(0.1, SNRS, 10, 16) == losses.crossing(0.1, 16)[0] == math.inf


def test_what_both_receivers_share_cancels_in_their_difference(tmp_path):
    drops = np.random.default_rng(0).uniform(-1, 1, 16)

    def resampled(at_db):
        path = tmp_path / f"{at_db}.json"
        losses = Losses(lambda slot, snr: falling(at_db + drops[slot])(slot, snr), BLOCKS, path)
        losses.search(0.1, SNRS, 10, 16)
        return losses.crossing(0.1, 16)[1]

    assert np.ptp(interval(resampled(11))) > 0.4
    assert interval(resampled(14) - resampled(11)) == pytest.approx((3, 3), abs=0.01)


def test_a_later_run_simulates_only_the_slots_that_it_adds(tmp_path):
    Losses(lambda *_: 1, 2, tmp_path / "counts.json").at(-8.7, 2)
    later = Losses(lambda *_: 2, 2, tmp_path / "counts.json")
    assert list(later.at(-8.7, 3)) == [0.5, 0.5, 1]


def test_a_folder_is_reused_only_on_request_and_for_the_same_seed(tmp_path, monkeypatch, capsys):
    def parsed(*words):
        monkeypatch.setattr(sys, "argv", ["study", *words])
        return parse(argparse.ArgumentParser(), 4, str(tmp_path / "out"))

    assert parsed().out == parsed("--resume").out
    for words, message in [((), "exists"), (("--resume", "--seed", "2"), "other settings")]:
        with pytest.raises(SystemExit):
            parsed(*words)
        assert message in capsys.readouterr().err
