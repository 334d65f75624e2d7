import numpy as np
import pytest

from fixed_point_loss import adds_floor
from lamafd import Design
from lamafd._spec.frames import link_bits_per_vector
from lamafd._studies import budget, explore, ranges
from lamafd._studies.cost import cost
from oracle import score, snr_where

SYSTEM = [
    "--set",
    "antennas=32",
    "--set",
    "users=4",
    "--set",
    "clusters=2",
    "--set",
    "iterations=3",
]
LARGE = ["--set=antennas=64", "--set=users=8", "--set=clusters=2", "--set=equalizer=lama-lmmse"]
QUICK = [*SYSTEM, "--symbols", 60_000, "--budget", 0.4]


@pytest.mark.slow
def test_the_design_that_it_finds_keeps_the_budget_and_beats_a_uniform_one(
    lamafd_command, tmp_path
):
    # Over the usual range of SNRs and levels, other limits end the search before the budget does.
    near_target = ["--snr=0:8", "--headroom=0"]
    run = lamafd_command("explore", *QUICK, *near_target, "--set", "formats.llr=s7/2", "--json")
    result, design = run.json, Design.load(tmp_path / "out/explore/design.toml")
    assert run.status == 0
    assert design.formats["llr"] == "s7/2"
    assert result["cost"] == cost(design) < 0.9 * result["uniform_cost"]

    fixed, ideal = (
        snr_where("ser", 1e-3, result["target_snr_db"], design, 400_000, kind)
        for kind in ("fixed", "float")
    )
    assert fixed - ideal == pytest.approx(result["loss_db"], abs=0.15)
    assert 0.05 < fixed - ideal <= 0.4
    assert not adds_floor(design, 400_000, fixed)
    page = (tmp_path / result["report"]).read_text()
    assert page.count('src="data:image/png') == 2
    assert not list(tmp_path.glob("out/explore/*unfinished*"))

    prices = result["bit_prices"]
    assert prices[0]["breaks"]
    assert page.count("breaks: ") == sum(price["breaks"] for price in prices)
    assert "llr" not in {price["signal"] for price in prices}
    for price in prices:
        narrower = design.replace(formats={**design.formats, price["signal"]: price["format"]})
        assert price["saved_cost"] == pytest.approx(cost(design) - cost(narrower))


@pytest.mark.sweep
def test_it_narrows_an_inverse_and_a_compact_link(lamafd_command, tmp_path):
    keys = {"equalizer": "zf", "architecture": "pd", "link": "compact", "modulation": "16qam"}
    settings = [f"--set={key}={value}" for key, value in keys.items()]
    run = lamafd_command("explore", *QUICK, *settings, "--headroom=0", "--snr=0:15", "--json")
    assert run.status == 0
    found = Design.load(tmp_path / "out/explore/design.toml")
    usual = Design(antennas=32, users=4, clusters=2, **keys)
    assert run.json["cost"] == cost(found) < 0.7 * cost(usual)
    assert run.json["link_bits"] == link_bits_per_vector(found) < link_bits_per_vector(usual)


def test_a_budget_that_cannot_be_met_ends_with_the_best_loss_and_the_reason(
    lamafd_command, tmp_path
):
    run = lamafd_command("explore", *QUICK, "--set", "formats.h=s3/3")
    assert run.status == 1
    assert "The design fixes h" in run.out
    assert float(run.out.split("best loss reached is ")[1].split()[0]) > 0.4
    assert not list(tmp_path.rglob("design.toml"))


def test_a_format_that_is_fixed_too_small_is_named_as_saturating(lamafd_command):
    run = lamafd_command("explore", "tiny", "--set=formats.x=s10/10", "--ser=.01", "--symbols=4000")
    assert run.status == 1
    assert "% of the vectors are flagged, and these signals clip: x" in run.out


def test_an_ser_that_floating_point_misses_is_told_as_such(lamafd_command):
    run = lamafd_command("explore", "--set", "equalizer=mrc", "--symbols", 20_000, "--json")
    assert (run.status, run.json["loss_db"]) == (1, None)
    assert "floating point itself only reaches an SER of" in run.json["reason"]


@pytest.mark.parametrize(("text", "rate"), [("3/4", 0.75), ("658/1024", 0.642578125), (".5", 0.5)])
def test_a_code_rate_may_be_a_fraction(lamafd_command, monkeypatch, text, rate):
    monkeypatch.setattr(explore, "goal_of", lambda request, *_: repr(request.code_rate))
    assert lamafd_command("explore", "--code-rate", text, "--json").json["reason"] == repr(rate)


@pytest.mark.parametrize("rate", [0.5, 0.3, 0.12])
def test_the_search_for_a_low_code_rate_starts_from_formats_that_keep_every_limit(
    lamafd_command, monkeypatch, rate
):
    """The descent takes minutes, and only moves to designs that keep the limits too."""
    starts = []

    def stop(start, *_):
        starts.append(start)
        raise KeyboardInterrupt

    monkeypatch.setattr(explore, "descend", stop)
    monkeypatch.setattr(ranges, "_VALUES", 20_000)
    lamafd_command("explore", *LARGE, "--code-rate", rate, "--symbols", 4000)
    assert [start.assessment.failures() for start in starts] == [[]]


@pytest.mark.sweep
@pytest.mark.parametrize(("rate", "fewer"), [(0.5, []), (0.3, []), (0.12, ["--symbols=10000"])])
def test_the_whole_search_for_a_low_code_rate_gives_a_design(lamafd_command, rate, fewer):
    run = lamafd_command("explore", *LARGE, "--code-rate", rate, *fewer)
    assert run.status == 0, run.out
    assert Design.load("out/explore/design.toml").formats


def test_an_snr_that_no_format_serves_is_not_blamed_on_the_budget(lamafd_command):
    system = ["tiny", "--set=equalizer=lmmse", "--headroom=0"]
    run = lamafd_command("explore", *system, "--code-rate=1/2", "--snr=0:100", "--symbols=2000")
    assert (run.status, "--budget" in run.out) == (1, False)
    assert "Give an --snr range that leaves out 100 dB" in run.out


def test_an_interrupted_search_does_not_repeat_its_trials(lamafd_command, monkeypatch):
    assess, seen = budget.Judge.assess, []

    def interrupted_at_every_fourth(judge, design):
        if len(seen) % 4 == 3:
            seen.append(None)
            raise KeyboardInterrupt
        seen.append(str(design.formats))
        return assess(judge, design)

    monkeypatch.setattr(budget.Judge, "assess", interrupted_at_every_fourth)
    first, second = (lamafd_command("explore", *QUICK) for _ in range(2))
    assert (first.status, second.status) == (130, 130)
    assert "Going on from 3 finished results" in second.err
    assert len(set(filter(None, seen))) == 6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--budget", -1], "--budget is -1"),
        (["--ser", 0], "--ser is 0"),
        (["--ser", 1e-6], "--symbols 20000000"),
        (["--code-rate", 1], "--code-rate is 1"),
        (["--code-rate", 658], "as in 658/1024"),
        (["--code-rate", "4/3"], "--code-rate is 1.33"),
        (["--code-rate", "3/0"], "Write it as 0.75, 3/4 or 658/1024"),
        (["--code-rate", "75%"], "Write it as"),
        (["--code-rate", 0.5, "--ser", 0.01], "Leave out one"),
        (["--headroom", -1], "--headroom is -1"),
        (["--headroom", 3, "--set", "equalizer=lama"], "needs the nominal level"),
        (["--snr", 5], "a single SNR"),
        (["--set", "iterations=33"], "choose at most 32"),
    ],
)
def test_bad_input_exits_with_2(lamafd_command, arguments, message):
    run = lamafd_command("explore", *arguments)
    assert run.status == 2
    assert message in run.err


@pytest.mark.slow
def test_a_design_for_a_coded_link_keeps_its_limits_at_every_snr_and_level(
    lamafd_command, tmp_path
):
    system = ["--set=antennas=16", "--set=users=2", "--set=clusters=1", "--set=equalizer=lmmse"]
    asked = ["--set=modulation=16qam", "--code-rate=0.75", "--snr=0:20", "--symbols=20000"]
    result = lamafd_command("explore", *system, *asked, "--json").json
    design = Design.load(tmp_path / "out/explore/design.toml")

    for level_db in (-3, 0, 3):
        runs = [(40_000, kind, level_db) for kind in ("fixed", "float")]
        needed = [snr_where("missing", 0.25, 0, design, *run) for run in runs]
        assert needed[1] == pytest.approx(result["target_snr_db"], abs=0.3)
        assert needed[0] - needed[1] <= 0.1
        for snr_db in (0, 10, 20):
            own, ideal = (score(design, snr_db, *run) for run in runs)
            assert abs(10 * np.log10(own.variance / ideal.variance)) < 1
            assert own.saturated < 0.01
