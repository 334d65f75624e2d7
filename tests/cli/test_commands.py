import re

import pytest

from lamafd import Design
from lamafd._commands.options import snr_list
from lamafd._system import tools


@pytest.mark.parametrize("command", ["vectors", "verify"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "clusters=200"], "more clusters (200) than antennas (96)"),
        (["--set", "antenas=64"], "Did you mean 'antennas'?"),
        (["--set", "equalizer=zf", "--set", "users=33"], "zf cannot separate 33 users"),
        (["--set", "iterations=33"], "For the bit-true model and the hardware, choose at most 32"),
        (["missing.toml"], "cannot read missing.toml"),
        (["--snr", "4:0"], "--snr 4:0 is not understood"),
        (["--snr", "nan"], "the SNR is"),
        (["--channel", "none.mat"], "none.mat does not exist"),
        (["--no-power-control"], "Add --channel"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(
    lamafd_command, tmp_path, command, arguments, message
):
    run = lamafd_command(command, *arguments)
    assert run.status == 2
    assert message in run.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "snrs"),
    [
        ("-3", [-3]),
        ("0,2,4", [0, 2, 4]),
        ("0:6:2", [0, 2, 4, 6]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
    ],
)
def test_an_snr_range_includes_both_ends(text, snrs):
    assert snr_list(text) == snrs


def test_init_writes_the_design_that_it_was_given(lamafd_command, tmp_path):
    settings = ["clusters=[64,64]", "word_length=10", "formats.h=s9/8", "hardware.lama_lanes=8"]
    assert lamafd_command("init", "fpga2017", *(f"--set={each}" for each in settings)).status == 0
    expected = Design.load("fpga2017").replace(
        clusters=[64, 64],
        word_length=10,
        formats={"h": "s9/8"},
        hardware={"normalise_lanes": 4, "lama_lanes": 8},
    )
    assert Design.load(tmp_path / "design.toml") == expected


def test_the_commented_entries_of_a_design_file_are_its_resolved_values(lamafd_command, tmp_path):
    lamafd_command("init")
    text = (tmp_path / "design.toml").read_text()
    (tmp_path / "all.toml").write_text(re.sub(r"(?m)^# (?!word_length)(\w+ = )", r"\1", text))
    resolved = Design().resolved()  # which leaves out a users_per_beat of 1
    whole = resolved.replace(hardware={**resolved.hardware, "users_per_beat": 1})
    assert Design.load(tmp_path / "all.toml") == whole


def test_init_never_overwrites(lamafd_command, tmp_path):
    (tmp_path / "design.toml").write_text("users = 3")
    run = lamafd_command("init")
    assert (run.status, (tmp_path / "design.toml").read_text()) == (2, "users = 3")
    assert "already exists" in run.err


def test_an_out_that_is_a_file_is_refused(lamafd_command, tmp_path):
    (tmp_path / "taken").touch()
    run = lamafd_command("vectors", "tiny", "--out", "taken/inner")
    assert run.status == 2
    assert "taken is a file, not a folder" in run.err


def test_a_missing_tool_is_named_with_the_line_that_installs_it(lamafd_command, monkeypatch):
    which = tools.shutil.which
    monkeypatch.setattr(tools.sys, "platform", "linux")
    monkeypatch.setattr(
        tools.shutil,
        "which",
        lambda tool, path=None: which(tool, path=path) if tool != "iverilog" else None,
    )
    run = lamafd_command("verify", "tiny", "--sim", "icarus")
    assert run.status == 2
    assert "sudo apt-get install -y iverilog" in run.err


def test_golden_vectors_of_another_design_are_refused(lamafd_command):
    lamafd_command("vectors", "tiny", "--vectors", 2, "--out", "v")
    run = lamafd_command("verify", "paper", "--golden", "v")
    assert run.status == 2
    assert "another design" in run.err
