"""`lamafd verify` from end to end: it passes what is right, and fails what is not."""

import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest

from lamafd import Design
from lamafd._codegen import sources
from lamafd._spec.frames import link_bits_per_vector


@pytest.mark.slow
def test_the_default_design_passes_at_32_cycles_a_vector(lamafd_command, tmp_path):
    run = lamafd_command("verify", "--vectors", 280, "--json")
    result = run.json
    assert (run.status, result["passed"], result["mismatches"], result["vectors"]) == (
        0,
        True,
        0,
        280,
    )
    assert result["se_applied"]
    assert abs(result["mse_db"] - result["se_db"]) < 0.3
    assert result["cycles_per_vector"] == 32
    assert (result["link_bits"], result["raw_bits"]) == (3 * 16 * (72 + 31), 96 * 24)
    assert 32 <= max(result["kernel_trips_per_vector"].values()) < 33
    page = (tmp_path / result["report"]).read_text()
    assert page.count('src="data:image/png') == 2
    assert not re.search(r'(src|href)="(?!data:)', page)


@pytest.mark.slow
def test_a_wheel_passes_outside_the_checkout_on_channels_from_a_file(tmp_path):
    site, work = tmp_path / "site", tmp_path / "my résults"
    install = ["pip", "install", "-q", "--no-deps", "--no-build-isolation", "--target", site]
    subprocess.run([sys.executable, "-m", *install, sources.source_root()], check=True)
    assert (site / "lamafd" / "_sources" / "rtl_tb" / "core" / "test_top.py").is_file()
    work.mkdir()
    np.save(work / "<b>pool.npy", np.random.default_rng(0).normal(size=(8, 50, 2)) @ [1, 1j])

    # With -c, the wheel's folder can be put ahead of the checkout.
    program = f"import sys; sys.path[0] = {str(site)!r}; import lamafd.__main__"
    arguments = ["verify", "tiny", "--sim", "icarus", "--vectors", "60", "--channel", "<b>pool.npy"]
    run = subprocess.run(
        [sys.executable, "-c", program, *arguments], cwd=work, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "waived: the channel is not i.i.d." in run.stdout
    assert "&lt;b&gt;pool.npy" in (work / "out/verify/report.html").read_text()


@pytest.mark.slow
def test_a_changed_digit_fails_and_the_replay_command_shows_it(lamafd_command, tmp_path):
    lamafd_command("vectors", "tiny", "--vectors", 20, "--out", "my vectors")
    path = tmp_path / "my vectors" / "expected.hex"
    lines = [line.split() for line in path.read_text().splitlines()]
    right = lines[27][2]
    lines[27][2] = wrong = f"{int(right, 16) ^ 1:05x}"
    path.write_text("".join(" ".join(line) + "\n" for line in lines))

    run = lamafd_command("verify", "--golden", "my vectors", "--sim", "icarus", "--json")
    assert (run.status, run.json["mismatches"], run.json["accurate"]) == (1, 4, True)
    rows = [(check["name"], check["against"]) for check in run.json["checks"]]
    names = ["Python model", "C++ engine", "HLS kernel", "RTL on Icarus"]
    assert rows == [(name, "the stored expected.hex") for name in names]
    finding = rf"vector 13, user 1, variance: expected 0x{wrong} \(.*\), got 0x{right} "
    assert len(re.findall(finding, (tmp_path / run.json["report"]).read_text())) == 4

    replay = lamafd_command(*shlex.split(run.json["replay"])[1:])
    assert replay.status == 1
    assert len(re.findall(finding, replay.out)) == 4
    assert (tmp_path / "out/verify/replay/logs/waves.fst").stat().st_size > 1000


def failed(result):
    return [check["name"] for check in result["checks"] if not check["passed"]]


def verify_with(lamafd_command, tmp_path, monkeypatch, *changes):
    """Verifies `tiny` from a copy of the sources with (file, old, new) changes."""
    copy = tmp_path / "sources"
    for folder in ("hls", "rtl"):
        shutil.copytree(sources.source_root() / folder, copy / folder)
    for name, old, new in changes:
        text = (copy / name).read_text()
        assert text.count(old) == 1
        (copy / name).write_text(text.replace(old, new))
    monkeypatch.setattr(sources, "source_root", lambda: copy)
    run = lamafd_command("verify", "tiny", "--sim", "icarus", "--vectors", 40, "--json")
    assert run.status == 1
    return run.json


@pytest.mark.slow
def test_a_flipped_sign_in_the_rtl_fails_also_after_a_pass_into_that_folder(
    lamafd_command, tmp_path, monkeypatch
):
    assert lamafd_command("verify", "tiny", "--sim", "icarus", "--vectors", 40).status == 0
    flip = ("rtl/lama/lamafd_posterior.sv", "negative ? -mean : mean", "negative ? mean : -mean")
    result = verify_with(lamafd_command, tmp_path, monkeypatch, flip)
    assert failed(result) == ["RTL on Icarus", "RTL on Icarus, corners"]
    assert not result["accurate"]


@pytest.mark.slow
def test_a_flipped_sign_in_the_kernel_fails(lamafd_command, tmp_path, monkeypatch):
    flip = ("hls/lama/cancel.hpp", "a_s.re + v.re", "a_s.re - v.re")
    result = verify_with(lamafd_command, tmp_path, monkeypatch, flip)
    assert failed(result) == ["HLS kernel", "HLS kernel, corners"]
    assert result["accurate"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (
            ("rtl/front/lamafd_mrc.sv", "release_i(y_i.last)", "release_i(1'b0)"),
            r"Time-out: h_0 stalled after \d+ of 80 beats",
        ),
        (("rtl/fusion/lamafd_fusion.sv", "unheard ? '1 :", "!unheard ? 'x :"), "z_TDATA is [01]*X"),
        (
            ("rtl/fusion/lamafd_fusion.sv", "      .out_ready_i,\n", ".out_ready_i(1'b1),\n"),
            "changed while it waited",
        ),
        (("rtl/stream/lamafd_skid.sv", "endmodule", ""), "did not compile.*error.*--sim verilator"),
    ],
    ids=["stall", "unknown bits", "unstable beat", "syntax error"],
)
def test_a_broken_core_fails_with_the_cause(lamafd_command, tmp_path, monkeypatch, change, fault):
    # A kernel that stops at once keeps these runs short.
    broken = [("hls/stream/axi.hpp", "#pragma once", "#include <stop_here>")]
    result = verify_with(lamafd_command, tmp_path, monkeypatch, change, *broken)
    assert "did not compile" in result["checks"][2]["faults"][0]
    assert re.search(fault, result["checks"][3]["faults"][0])


@pytest.mark.slow
def test_the_mix_passes_over_a_compact_link_whose_bits_are_counted(lamafd_command):
    keys = ["equalizer=lama-lmmse", "link=compact", "architecture=pd", "modulation=16qam"]
    run = lamafd_command(
        *("verify", "tiny", *(f"--set={key}" for key in keys), "--sim", "icarus", "--json"),
        *("--vectors", 40, "--modulations", "mixed"),
    )
    design = Design.load("tiny").replace(**dict(key.split("=") for key in keys))
    assert (run.status, run.json["mismatches"]) == (0, 0)
    assert run.json["link_bits"] == link_bits_per_vector(design)
    assert run.json["raw_bits"] == 2 * 8 * 17


@pytest.mark.sweep
def test_fpga2014_passes_at_0_and_25_db_in_32_cycles_a_vector(lamafd_command):
    run = lamafd_command("verify", "fpga2014", "--snr", "0,25", "--vectors", 300, "--json")
    assert (run.status, run.json["se_applied"], run.json["cycles_per_vector"]) == (0, True, 32)
    assert run.json["latency_cycles"] <= 400
