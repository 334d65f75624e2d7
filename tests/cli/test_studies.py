import csv
import json

import pytest


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_se_prints_and_plots_the_prediction(lamafd_command, tmp_path):
    arguments = ["se", "--vary", "clusters=3,[48,24,24]", "--snr", "0,4", "--converged"]
    points = lamafd_command(*arguments, "--json").json["points"]
    known = [0.219227, 0.0752546, 0.213873, 0.077557]
    assert [point["variance"] for point in points] == pytest.approx(known, rel=1e-4)
    assert [float(row["rate"]) for row in rows(tmp_path / "out/se/se.csv")] == pytest.approx(
        [p["rate"] for p in points]
    )
    assert (tmp_path / "out/se/se.pdf").read_bytes().startswith(b"%PDF")
    printed = lamafd_command(*arguments).out
    assert "β ≤ 0.336" in printed
    assert "raw samples" in printed


def test_se_of_a_square_zf_is_valid_json(lamafd_command):
    run = lamafd_command("se", "--set", "equalizer=zf", "--set", "clusters=6", "--json")
    assert json.loads(run.out, parse_constant=pytest.fail)["points"][0]["variance"] is None
    assert "no finite prediction" in run.err


def test_ser_puts_several_equalizers_and_both_arithmetics_on_one_plot(lamafd_command, tmp_path):
    run = lamafd_command(
        *("ser", "tiny", "--vary", "equalizer=lama-tracked,zf", "--arithmetic", "fixed,float"),
        *("--snr", "2,40", "--vectors", 600, "--json"),
    )
    fixed, ideal, fixed_zf, zf = run.json["points"][::2]
    assert [point["arithmetic"] for point in (fixed, ideal, fixed_zf, zf)] == ["fixed", "float"] * 2
    assert 0 < abs(fixed_zf["mse"] / zf["mse"] - 1) < 0.05
    assert 0 < abs(fixed["mse"] / ideal["mse"] - 1) < 0.01
    assert zf["mse"] > ideal["mse"]
    assert len(rows(tmp_path / "out/ser/ser.csv")) == 8
    rates = [list(row.items())[-2] for row in rows(tmp_path / "out/ser/ser.csv")]
    assert rates == [("rate", f"{point['rate']:.7g}") for point in run.json["points"]]
    assert 1.5 < zf["rate"] < ideal["rate"] == pytest.approx(fixed["rate"], abs=0.01)
    assert (tmp_path / "out/ser/ser.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_se_and_ser_give_lmmses_prediction_as_a_bound_for_lama_lmmse(lamafd_command):
    both = ["--vary", "equalizer=lmmse,lama-lmmse", "--snr", 4]
    measuring = ["ser", *both, "--arithmetic", "float", "--vectors", 280]
    own, bound = lamafd_command("se", *both, "--json").json["points"]
    assert (own["bound"], bound["bound"], bound["variance"]) == (False, True, own["variance"])
    own, bound = lamafd_command(*measuring, "--json").json["points"]
    assert (own["bound"], bound["bound"]) == (False, True)
    assert bound["mse"] < 0.9 * bound["predicted_variance"] < own["mse"]
    for command in (["se", *both], measuring):
        assert lamafd_command(*command).out.count("L-MMSE's, which is an upper bound") == 1


def test_the_channel_options_serve_vectors_and_ser_alike(lamafd_command, tmp_path):
    options = ["tiny", "--correlation", 0.5, "--power-spread", 3, "--estimation-error", 20]
    described = "Rayleigh; antenna correlation 0.5; user powers ±3 dB; estimation error 20 dB down"
    for command in ("vectors", "ser"):
        assert (
            lamafd_command(command, *options, "--vectors", 4, "--snr", 5, "--json").json["channel"]
            == described
        )
    assert not json.loads((tmp_path / "out/vectors/manifest.json").read_text())["channel"]["iid"]


@pytest.mark.parametrize(
    "command", [["init"], ["se"], ["vectors", "--vectors", 1], ["ser", "--vectors", 1]]
)
def test_commands_warn_of_an_error_floor_and_name_a_t(lamafd_command, command):
    run = lamafd_command(*command, "tiny")
    assert run.status == 0
    assert "error floor" in run.err
    assert "--set iterations=3" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["se", "--set", "equalizer=zf", "--set", "clusters=8"], "16 users with 12 antennas"),
        (["se", "--rate", 2], "out of reach"),
        (["se", "--loss", 0], "out of range"),
        (["se", "--vary", "iterations"], "not KEY=A,B"),
        (["ser", "--arithmetic", "fix"], "Did you mean 'fixed'"),
        (["ser", "--arithmetic", "fixed", "--set", "iterations=33"], "choose at most 32"),
        (["ser", "--snr", "0,900"], "the SNR is"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(lamafd_command, tmp_path, arguments, message):
    run = lamafd_command(*arguments)
    assert (run.status, list(tmp_path.iterdir())) == (2, [])
    assert message in run.err


@pytest.mark.slow
def test_paper_gives_the_papers_ratios_and_four_figures(lamafd_command, tmp_path):
    betas = lamafd_command("paper", "--vectors", 50, "--json").json["max_beta"]
    assert [round(betas[name], 2) for name in ("lmmse-pd", "lmmse-fd", "lama-fd")] == [
        0.41,
        0.16,
        0.34,
    ]
    # From a separate computation: PD, then FD, for MRC, ZF, L-MMSE and LAMA.
    separate = [0.0401, 0.0401, 0.369, 0.123, 0.4092, 0.1632, 1.853, 0.3358]
    assert list(betas.values()) == pytest.approx(separate, rel=1.3e-3)

    out = tmp_path / "out/paper"
    assert [len(list(out.glob(f"*.{suffix}"))) for suffix in ("png", "pdf", "csv")] == [4, 4, 4]
    for name, column, value in (("loss", "snr_loss_db", "2"), ("rate", "rate", "1.99")):
        (row,) = (row for row in rows(out / f"ratio_vs_{name}.csv") if row[column] == value)
        assert float(row["LAMA-FD"]) == pytest.approx(1 / 0.3358, rel=1e-3)
    (row,) = (row for row in rows(out / "rate_vs_snr.csv") if row["snr_db"] == "0")
    assert float(row["L-MMSE-FD"]) == pytest.approx(1.84803, rel=1e-5)
    assert "LAMA-FD, bit-true" in {row["curve"] for row in rows(out / "ser.csv")}


def test_ser_counts_live_layers_only(lamafd_command):
    asked = ["tiny", "--set=equalizer=lmmse", "--layers=1", "--snr=20", "--vectors=2000", "--json"]
    (point,) = lamafd_command("ser", *asked).json["points"]
    assert (point["ser"], point["ber"], point["vectors"]) == (0, 0, 2000)
    assert point["rate"] == pytest.approx(2, abs=1e-3)
    # Alone, a layer's error is N0 = U/B / SNR over its column's energy, whose mean inverse is 8/7.
    for measured in (point["mse"], point["variance"]):
        assert measured == pytest.approx(0.0025 * 8 / 7, rel=0.1)
