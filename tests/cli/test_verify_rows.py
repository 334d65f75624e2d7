"""Each row of `verify` compares two different things, and its folder holds one run."""

import dataclasses
import shlex

import pytest

from lamafd._codegen.sources import write_rtl
from lamafd._spec.design import load_design
from lamafd._spec.equalizers import EQUALIZERS
from lamafd._system.tools import Processes
from lamafd._vectors.comparison import compare
from lamafd._verify import accuracy, engine
from lamafd._verify import run as verification
from lamafd._verify.csim import KernelRun


@pytest.fixture
def verify(lamafd_command, tmp_path):
    """With our RTL as the user's own, since that spares the kernel's build."""

    def run(*arguments, settings=()):
        write_rtl(load_design("tiny", settings), tmp_path / "core")
        sized = ["tiny", "--vectors", 4, *(f"--set={each}" for each in settings)]
        source = [] if "--golden" in arguments else sized
        return lamafd_command("verify", *source, "--sim", "icarus", "--rtl", "core", *arguments)

    return run


def test_one_wrong_flag_from_the_engine_fails_its_rows(verify, tmp_path, monkeypatch):
    right = engine.run_engine

    def wrong(*arguments, jobs):
        out = right(*arguments, jobs)
        flags = out.saturated.copy()
        flags[1, 0, 1] ^= True
        return dataclasses.replace(out, saturated=flags)

    monkeypatch.setattr(engine, "run_engine", wrong)
    run = verify()
    rows = [" ".join(line.split()) for line in run.out.splitlines() if "mismatch" in line]
    assert run.status == 1
    assert rows[0] == "FAIL C++ engine 1 mismatch in 72 fields, against the Python model"
    assert rows[1].startswith("First mismatch: vector 2, user 1, saturated")
    assert rows[2].startswith("FAIL C++ engine, corners 1 mismatch")
    assert [row.split()[:2] for row in rows[4:]] == [["PASS", "lamafd_top"]] * 2
    assert "--around 2 --out" in run.out
    report = (tmp_path / "out/verify/report.html").read_text()
    assert "<td>C++ engine</td><td>the Python model</td>" in report


def test_a_design_too_wide_for_the_engine_is_told_and_not_passed(verify, tmp_path):
    run = verify(
        "--no-corners",
        "--json",
        settings=["formats.a=s24/20", "formats.s=s24/22", "formats.v=s8/-8"],
    )
    assert (run.status, [check["name"] for check in run.json["checks"]]) == (
        0,
        ["lamafd_top on Icarus"],
    )
    assert "too wide" in run.json["not_run"]["C++ engine"]
    assert "too wide" in (tmp_path / run.json["report"]).read_text()


def test_without_a_compiler_the_engine_is_told_as_not_run(verify, monkeypatch):
    monkeypatch.setattr(engine, "load_engine", lambda: None)
    run = verify("--no-corners")
    (row,) = (line for line in run.out.splitlines() if "C++ engine" in line)
    assert (run.status, "not run: it could not be compiled" in row, "PASS" in row) == (
        0,
        True,
        False,
    )


def test_clusters_with_different_n0_are_left_to_the_model(verify, lamafd_command, tmp_path):
    lamafd_command("vectors", "tiny", "--vectors", 2, "--out", "v")
    path = tmp_path / "v" / "h_1.hex"
    words = path.read_text().split(" ")
    words[4] = f"{2 * int(words[4], 16):x}"  # after two users' H
    path.write_text(" ".join(words))
    result = verify("--golden", "v", "--json").json
    assert "one N0 for all clusters" in result["not_run"]["C++ engine"]
    assert (result["checks"][0]["name"], result["checks"][0]["passed"]) == ("Python model", False)


@pytest.mark.slow
def test_a_folder_holds_one_run_and_an_edited_log_is_refused_at_once(verify, tmp_path, monkeypatch):
    out = tmp_path / "out/verify"
    assert verify().status == verify("--golden", out / "corners").status == 0
    assert (out / "corners/manifest.json").exists()
    assert verify("--no-corners").status == 0
    assert not (out / "corners").exists()

    (out / "logs/rtl.log").write_text("my notes")
    monkeypatch.setattr(Processes, "run", lambda *_, **__: pytest.fail("a tool ran"))
    run = verify()
    assert (run.status, "rtl.log was changed" in run.err) == (2, True)


def test_a_prediction_that_is_a_bound_may_be_beaten_and_is_called_so(verify, tmp_path, monkeypatch):
    monkeypatch.setitem(EQUALIZERS, "mrc", dataclasses.replace(EQUALIZERS["mrc"], bounded=True))
    monkeypatch.setattr(accuracy, "predicted_variance", lambda *_: 10.0)
    run = verify("--no-corners", "--json", settings=["equalizer=mrc"])
    (point,) = run.json["points"]
    assert (run.status, point["bound"], point["waiver"]) == (0, True, None)
    assert point["excess_db"] < -point["allowed_db"]
    report = (tmp_path / run.json["report"]).read_text()
    assert "an upper bound<br>floating point" in report


@pytest.mark.slow
def test_zf_is_verified_on_the_singular_channels_among_the_corners(verify):
    run = verify("--json", settings=["equalizer=zf"])
    assert (run.status, run.json["mismatches"]) == (0, 0)
    assert "lamafd_top on Icarus, corners" in [check["name"] for check in run.json["checks"]]


def test_a_failed_accuracy_names_the_format_at_fault_and_the_command_that_mends_it(verify):
    settings = ["equalizer=mrc", "users=1", "formats.mrc=s4/1"]
    run = verify("--no-corners", "--snr=20", "--vectors=60", "--json", settings=settings)
    assert (run.status, run.json["bit_exact"]) == (1, True)
    assert [cause["signal"] for cause in run.json["causes"]] == ["mrc"]
    words = shlex.split(run.json["mend"])
    assert words[:3] == ["lamafd", "explore", "tiny"]
    freed = [word.removeprefix("--set=") for word in words if word.startswith("--set=")]
    assert load_design("tiny", freed) == load_design("tiny", settings[:2])


@pytest.mark.slow
def test_an_accuracy_that_saturation_spoils_names_the_signals_that_saturate(verify, tmp_path):
    stimulus = ["--no-corners", "--power-spread=20", "--snr=30", "--vectors=60", "--json"]
    run = verify(*stimulus, settings=["equalizer=zf"])
    saturation, worst = run.json["saturation"], run.json["causes"][0]
    assert (run.status, run.json["bit_exact"]) == (1, True)
    assert worst["signal"] in ("gram", "mrc")
    assert worst["excess_db"] > 9
    assert {"gram", "mrc"} <= set(saturation["signals"])
    assert f"{saturation['flagged']} of 120 outputs" in run.err
    assert "saturation spoils the result" in (tmp_path / run.json["report"]).read_text()

    mended = [f"formats.{name}={fmt}" for name, fmt in saturation["formats"].items()]
    assert verify(*stimulus, settings=["equalizer=zf", *mended]).status == 0


def test_stored_vectors_tell_of_their_saturation_too(verify, lamafd_command):
    lamafd_command("vectors", "tiny", "--set=formats.x=s8/8", "--vectors=8", "--snr=9", "--out=v")
    run = verify("--golden", "v", settings=["formats.x=s8/8"])
    assert "these signals clip: x (s8/8)" in run.err


def test_the_accuracy_counts_live_layers_only(verify):
    run = verify("--no-corners", "--layers=1", "--snr=20", "--vectors=40", "--json")
    # Alone, a layer's error is N0 = U/B / SNR over its column's energy, whose mean inverse is 8/7.
    assert (run.status, run.json["saturation"]["outputs"]) == (0, 40)
    assert run.json["mse_db"] == pytest.approx(-25.4, abs=2)


def test_the_replay_of_a_kernel_that_aborts_does_not_point_to_the_rtl(lamafd_command, monkeypatch):
    def aborted(golden, *_):
        nothing = compare("HLS kernel", golden, golden.expected[:0])
        return KernelRun([nothing.with_faults("The testbench ended with status -6.")], {})

    monkeypatch.setattr(verification, "simulate_kernel", aborted)
    run = lamafd_command("verify", "tiny", "--vectors=4", "--sim=icarus", "--no-corners")
    (replay,) = (line for line in run.out.splitlines() if line.startswith("Replay"))
    assert (run.status, "--waves" in replay, "--around" in replay) == (1, False, False)
    assert "the fault is in the kernel" in run.out


def test_only_the_named_checks_run(lamafd_command, monkeypatch):
    monkeypatch.setattr(Processes, "run", lambda *_, **__: pytest.fail("a tool ran"))
    run = lamafd_command("verify", "tiny", "--vectors=4", "--only=engine", "--json")
    names = [check["name"] for check in run.json["checks"]]
    assert (run.status, names, run.json["points"]) == (0, ["C++ engine", "C++ engine, corners"], [])


def test_a_run_in_which_nothing_was_checked_fails(lamafd_command, monkeypatch):
    monkeypatch.setattr(engine, "load_engine", lambda: None)
    run = lamafd_command("verify", "tiny", "--vectors=4", "--only=engine")
    assert (run.status, "not run" in run.out) == (1, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--only=kernal"], "kernel"),
        (["--only=engine", "--waves"], "Add rtl to --only"),
        (["--only=kernel,rtl", "--rtl=."], "Leave kernel out"),
    ],
)
def test_checks_that_cannot_run_are_refused(lamafd_command, flags, message):
    run = lamafd_command("verify", "tiny", *flags)
    assert (run.status, message in run.err) == (2, True)
