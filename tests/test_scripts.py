import re
import runpy
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import benchmark
import fixed_point_loss
import input_level
import iterations_vs_word_length
import lmmse_accuracy
import reference_table
import sweep_signal
import sweep_uniform
import synthesis_benchmark
from behind import behind, rates
from lamafd import Design
from lamafd._studies.crossing import crossing_snr
from marks import slow, sweep

SMALL = Design(antennas=32, users=4, clusters=2, iterations=3)


@pytest.mark.slow
def test_the_default_formats_lose_at_most_a_twentieth_of_a_db_and_add_no_floor():
    loss_db, floor = fixed_point_loss.main(Design(), symbols=10**6)
    assert loss_db <= 0.05
    assert not floor


@pytest.mark.parametrize(
    ("changes", "power_spread"),
    [
        ({"modulation": "16qam", "architecture": "pd", "damping": 0.75}, 0),
        sweep({"modulation": "256qam"}, 0),
        sweep({"modulation": "qpsk"}, 6),
    ],
    ids=str,
)
@pytest.mark.slow
def test_other_default_formats_lose_at_most_a_tenth_of_a_db(changes, power_spread):
    design = Design.load("nr40").replace(**changes)
    loss_db, floor = fixed_point_loss.main(design, symbols=200_000, power_spread=power_spread)
    assert loss_db <= 0.1
    assert not floor


def test_inputs_that_clip_lose_more_than_those_at_the_nominal_level_and_are_told(capsys):
    nominal, loud = input_level.main(SMALL, 50_000, [0, 15])
    assert abs(nominal) < 0.05 < loud
    assert capsys.readouterr().err.count("saturation spoils") == 1


def test_a_study_leaves_out_blocked_positions_and_says_so(capsys):
    positions = line_of_sight()
    positions[:, ::4] = 0
    (point,) = rates(SMALL.replace(equalizer="lmmse"), 8, snr=30, channel=positions[None]).points
    assert point.ser == 0
    assert "50 columns of zeros, of 200" in capsys.readouterr().err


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


def test_a_sweep_of_word_lengths_sets_aside_the_designs_own_formats():
    (narrow,) = sweep_uniform.main(SMALL.resolved(), 20_000, [5])
    assert narrow > 0.05


def run_script(monkeypatch, line):
    name, *words = line.split()
    monkeypatch.setattr(sys, "argv", [name, *words])
    runpy.run_module(name, run_name="__main__")


def test_a_sweep_knows_the_signals_of_its_own_design(monkeypatch, capsys):
    run_script(monkeypatch, "sweep_signal nr100 --signal factor --widths 14 --symbols 1000")
    assert re.fullmatch(r"factor = s14/\d+ +loses -?0\.\d+ dB\n", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep_signal nr100 --signal b", "unknown signal of this design 'b'"),
        ("sweep_signal tiny --signal factor", "unknown signal of this design 'factor'"),
        ("sweep_signal tiny --widths 8 1", "Choose 2 to 24 bits"),
        ("sweep_uniform tiny --symbols 0", "Give 1 or more"),
        ("input_level floor.toml --symbols 1000", "even in floating point"),
        ("iterations_vs_word_length nr100", "lama-lmmse does not iterate"),
        ("fixed_point_loss tiny --pool h.npy", "no channel with 8 antennas"),
        ("link_accuracy h.npy --design nr100 --symbols 8", "at least 8 users"),
    ],
)
def test_what_does_not_suit_the_design_is_a_usage_error(
    monkeypatch, capsys, tmp_path, line, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "floor.toml").write_text('antennas=8\nusers=4\nclusters=2\nequalizer="mrc"')
    np.save("h.npy", line_of_sight(positions=4))
    with pytest.raises(SystemExit) as stop:
        run_script(monkeypatch, line)
    assert (stop.value.code, message in capsys.readouterr().err) == (2, True)


@pytest.mark.parametrize(("kept", "lut"), [("", 2), ('{"lut": ', 2), ('{"lut": 1}', 1)])
def test_the_benchmark_measures_again_what_was_cut_short(monkeypatch, tmp_path, kept, lut):
    monkeypatch.setattr(synthesis_benchmark, "command", lambda *_: {"lut": 2})
    (tmp_path / "seed-2.json").write_text(kept)
    assert synthesis_benchmark.measure("seed-2", tmp_path) == {"lut": lut}


def test_iterations_lower_the_snr_that_is_needed():
    (two,), (four,) = iterations_vs_word_length.main(SMALL, 50_000, [2, 4], [10])
    assert four < two


def test_the_benchmarks_contestants_compute_the_same_and_all_are_reported(capsys):
    benchmark.main(vectors=56, rounds=1)  # it compares their results itself
    assert len(re.findall(r"[\d.]+ times", capsys.readouterr().out)) == 8


COLUMNS = """antennas users clusters modulation correlation power_spread_db snr_db equalizer vectors
    ser mse mean_variance rate"""
# From a separate floating-point implementation.
SEPARATE = [
    "96 16 3 qpsk 0.7 0 6 lama-lmmse 10000 1.538e-3 8.6032e-2 8.3771e-2 1.9937",
    "32 16 1 16qam 0 0 15 lmmse 10000 1.902e-2 3.0776e-2 3.0718e-2 3.9251",
    "32 16 1 16qam 0 0 15 lama-lmmse 10000 4.863e-3 1.9999e-2 1.9514e-2 3.9801",
    "64 8 2 64qam 0 10 14 lama-lmmse 10000 1.078e-1 1.2543e-2 1.2244e-2 5.5840",
]


@pytest.mark.parametrize("line", SEPARATE)
def test_floating_point_agrees_with_a_separate_implementation_and_not_with_the_other(line):
    def worst(row):
        return max(map(abs, reference_table.deviations(row, vectors=2000).values()))

    row = dict(zip(COLUMNS.split(), line.split(), strict=True))
    other = {"lmmse": "lama-lmmse", "lama-lmmse": "lmmse"}[row["equalizer"]]
    assert worst(row) < reference_table.MOST_DEVIATIONS < worst(row | {"equalizer": other})


def test_a_curve_that_is_moved_by_a_decibel_and_a_half_is_that_far_behind():
    def curve(moved_db):
        """It lacks exp((moved_db − SNR) / 4) of the bits."""
        return SimpleNamespace(
            snr_for=lambda code_rate: crossing_snr(
                lambda snr_db: (moved_db - snr_db) / 4 - np.log(1 - code_rate), 0
            )
        )

    assert behind(curve(1.5), curve(0)) == pytest.approx({0.6: 1.5, 0.9: 1.5, 0.99: 1.5})


def test_a_receiver_with_half_the_antennas_is_3_db_behind():
    """One user's column has unit norm, and N0 is 1 / (B · SNR)."""
    alike = np.full((1, 1, 1), 1j)
    two, one = (
        rates(Design(antennas=count, users=1, clusters=1), 4000, "float", channel=alike)
        for count in (2, 1)
    )
    assert behind(one, two) == pytest.approx({0.6: 3.01, 0.9: 3.01, 0.99: 3.01}, abs=0.6)


def line_of_sight(antennas=32, positions=200):
    """Users within a sector of 60°, so that some are nearly parallel."""
    rng = np.random.default_rng(0)
    direct = np.exp(1j * np.pi * np.outer(np.arange(antennas), rng.uniform(-0.5, 0.5, positions)))
    return direct + rng.normal(0, 0.15, (antennas, positions, 2)) @ [1, 1j]


@pytest.mark.parametrize(("modulation", "architecture"), [("qpsk", "fd"), slow("256qam", "pd")])
def test_the_inverses_keep_their_limits_where_short_words_do_not(modulation, architecture):
    design = Design(
        antennas=32, users=8, clusters=2, modulation=modulation, architecture=architecture
    )

    def met(design):
        case = lmmse_accuracy.Case("line of sight", design, line_of_sight()[None], 10)
        return lmmse_accuracy.report([(case, lmmse_accuracy.gaps(case, symbols=4000))])

    assert met(design)
    assert not met(design.replace(formats={"factor": "s10/4"}))
