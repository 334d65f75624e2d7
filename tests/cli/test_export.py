"""The exported folder works elsewhere, by the commands in its own README."""

import os
import re
import subprocess

import pytest

from grid_designs import GRID
from lamafd import Design, export
from lamafd._codegen.target import USUAL_TARGET, misfit
from lamafd._spec.latency import estimated_latency
from lamafd._system.tools import hls_headers, tool_environment
from marks import slow, sweep

ARGUMENTS = ["tiny", "--set", "modulation=16qam", "--modulations", "mixed", "--vectors", 9]


@pytest.fixture
def folder(lamafd_command, tmp_path):
    assert lamafd_command("export", *ARGUMENTS, "--part", "xc7k70t-2", "--clock", 200).status == 0
    return (tmp_path / "out/export").rename(tmp_path / "moved")


def run(folder, job):
    (command,) = re.findall(rf"\| {job} \| `(.*)` \|", (folder / "README.md").read_text())
    vitis = folder.parent / "vitis"
    vitis.mkdir(exist_ok=True)
    if not (vitis / "include").exists():
        (vitis / "include").symlink_to(hls_headers())
    home = {name: str(folder.parent / "home") for name in ("XDG_CACHE_HOME", "XDG_DATA_HOME")}
    environment = tool_environment() | home | {"XILINX_HLS": str(vitis)}
    done = subprocess.run(
        command, shell=True, cwd=folder, env=environment, capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("job", ["simulate the RTL", "the same with FuseSoC"])
def test_the_rtl_passes_its_testbench_and_fails_a_changed_digit(folder, job):
    status, output = run(folder, job)
    assert (status, "PASS: 9 vectors" in output) == (0, True), output
    assert "$readmemh" not in output  # a warning

    expected = folder / "vectors" / "expected.hex"
    lines = expected.read_text().splitlines()
    lines[7] = f"{int(lines[7][:4], 16) ^ 1:04x}{lines[7][4:]}"
    expected.write_text("\n".join(lines) + "\n")
    status, output = run(folder, job)
    assert status != 0
    assert "FAIL: vector 3, user 1, z_re" in output


@pytest.mark.slow
def test_the_testbench_names_the_user_within_a_wide_beat(lamafd_command, tmp_path):
    wide = ["--set", "users=3", "--set", "hardware.users_per_beat=2"]
    assert lamafd_command("export", *ARGUMENTS, *wide).status == 0
    folder = tmp_path / "out/export"
    assert "PASS: 9 vectors" in run(folder, "simulate the RTL")[1]

    expected, dump = folder / "vectors" / "expected.hex", tmp_path / "dump.hex"
    dump.write_text(expected.read_text())
    beats = [line.split() for line in expected.read_text().splitlines()]
    assert len(beats) == 9 * 2
    assert set(beats[1][2:4] + beats[1][10:14]) <= {"00", "0000"}  # the empty place
    beats[4][11] = f"{int(beats[4][11], 16) ^ 1:02x}"  # after 4 parts of z, 2 variances and 4 LLRs
    expected.write_text("".join(" ".join(beat) + "\n" for beat in beats))
    assert "FAIL: vector 2, user 1, llr1" in run(folder, "simulate the RTL")[1]
    assert "vector 2, user 1, llr1" in lamafd_command("compare", folder / "vectors", dump).out


@pytest.mark.parametrize(
    ("arguments", "warns"),
    [
        (["nr100"], False),
        (["nr40", "--set", "clusters=8", "--set", "antennas=256"], True),
        (["nr40", "--set", "clusters=8", "--set", "antennas=256", "--part", "xcvu13p"], False),
    ],
)
def test_it_warns_of_a_core_that_the_usual_part_cannot_hold(lamafd_command, arguments, warns):
    result = lamafd_command("export", *arguments, "--vectors", 1)
    assert (result.status, "does not fit xcku5p" in result.err) == (0, warns)


@pytest.mark.parametrize("name", ["expected.hex", "y_1.hex", "active_clusters.hex"])
def test_a_missing_file_is_no_pass(folder, name):
    (folder / "vectors" / name).unlink()
    status, output = run(folder, "simulate the RTL")
    assert (status != 0, "FAIL" in output) == (True, True)


@pytest.mark.slow
def test_the_kernel_passes_its_testbench(folder):
    status, output = run(folder, "simulate the kernel in C")
    assert (status, "PASS: 18 of 18" in output) == (0, True), output


@pytest.mark.slow
def test_nr100s_rtl_passes_its_testbench_on_two_channels(lamafd_command, tmp_path):
    assert lamafd_command("export", "nr100", "--modulations", "mixed", "--vectors", 13).status == 0
    status, output = run(tmp_path / "out/export", "simulate the RTL")
    assert (status, "PASS: 13 vectors" in output) == (0, True), output


@pytest.mark.slow
def test_nr100s_kernel_takes_4_trips_a_vector_on_streams_that_block(lamafd_command, tmp_path):
    assert lamafd_command("export", "nr100", "--modulations", "mixed", "--vectors", 360).status == 0
    status, output = run(tmp_path / "out/export", "simulate the kernel in C")
    assert (status, "PASS: 1440 of 1440" in output) == (0, True), output
    assert float(re.search(r"whole_kernel (.*)", output)[1]) == pytest.approx(4, rel=0.02)


def test_the_readme_says_how_to_feed_the_core_and_read_it(lamafd_command, tmp_path):
    assert lamafd_command("export", "nr100", "--clock", 400, "--vectors", 1).status == 0
    readme = (tmp_path / "out/export/README.md").read_text()
    for fact in (
        "| 4 | 100 million vectors a second, or 6,400 million LLRs |",  # 8 users with 8 bits
        "| about 1.1 µs |",  # 420 cycles are measured
        "| `h` | g H · 2^13 | ±2 |",  # s15/13
        "| `n0` | g² N0 · 2^14 | 0.25 |",  # u12/14
        "| 0 | QPSK | 2 |",
        "| 3 | 256-QAM | 8 |",
        "a positive LLR means 0",
        "±31.",  # s6/2
    ):
        assert fact in readme


@pytest.mark.parametrize(
    ("preset", "simulated"),
    {"nr100": 438, "fpga2014": 345, "fpga2017": 190, "nr40": 337, "default": 767}.items(),
)
def test_the_readmes_latency_is_near_the_simulated_one(preset, simulated):
    assert estimated_latency(Design.load(preset)) == pytest.approx(simulated, rel=0.1)


def test_the_vendor_scripts_name_the_target_and_every_source(folder):
    vivado = (folder / "vivado" / "settings.tcl").read_text()
    assert set(re.findall(r"\w+\.sv", vivado)) == {path.name for path in folder.glob("rtl/*.sv")}
    for name in ("vivado/settings.tcl", "hls/run_hls.tcl", "hls/hls_config.cfg"):
        assert "xc7k70t-2" in (folder / name).read_text()
    for name in ("vivado/clock.xdc", "hls/run_hls.tcl", "hls/hls_config.cfg"):
        assert "5.000" in (folder / name).read_text()
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert not [path for path in files if os.fspath(folder.parent) in path.read_text()]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--part", "xc7; exit"], "no part name"),
        (["--clock", 0], "--clock is 0"),
        (["--links", 33], "--links is 33"),
        (["--modulations", "64qam"], "stops at qpsk"),
        (["--active-clusters", "0,x"], "numbers from 0 to 2"),
        (["--set", "iterations=33"], "choose at most 32"),
        (["--sum-links", 1], "Exact links are all alike"),
        (["--set", "link=compact", "--links", 32, "--sum-links", 1], "a node has 33 inputs"),
        (["--set", "link=compact", "--set", "users=64"], "this design has a frame of"),
        (["--set", "users=110", "--set", "hardware.lama_lanes=128"], "Lower hardware.lama_lanes"),
        (["--set", "hardware.users_per_beat=17"], "1 to 16"),
        (["--set", "hardware.users_per_beat=3", "--set", "hardware.lama_lanes=8"], "multiple of"),
        (["--error-in-n0", 2], "Add --estimation-error"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(lamafd_command, tmp_path, arguments, message):
    result = lamafd_command("export", *arguments)
    assert (result.status, message in result.err) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("job", "finding"),
    [
        slow("simulate the RTL", "FAIL: measurements, beat 0, delay_step"),
        sweep("simulate the kernel in C", "first mismatch: measurements, beat 0, delay_step"),
    ],
)
def test_a_receiver_passes_its_testbench_and_fails_a_changed_measurement(tmp_path, job, finding):
    folder = tmp_path / "receiver"
    export(GRID["grid-one"], out=folder, slots=1)
    status, output = run(folder, job)
    assert (status, "PASS" in output) == (0, True), output
    assert "| `z`, `measurements` |" in (folder / "README.md").read_text()

    words = (path := folder / "vectors" / "measurements.hex").read_text().split(" ")
    words[4] = f"{int(words[4], 16) ^ 1:x}"
    path.write_text(" ".join(words))
    status, output = run(folder, job)
    assert (status != 0, finding in output) == (True, True), output


def test_pusch100_needs_more_memory_than_the_usual_part_has():
    """64 antennas, 1.25 slots of 273 PRBs and 18 bits make 63 Mbit."""
    design = Design.load("pusch100")
    assert "it needs about 63 Mbit of memory of 35." in misfit(design, USUAL_TARGET)
    assert misfit(design.replace(prbs=100), USUAL_TARGET) is None
