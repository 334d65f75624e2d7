"""Past a limit there is a quick refusal. A run that cannot finish leaves nothing half done."""

import resource
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

from lamafd import Design, equalize
from lamafd._commands import ser
from lamafd._reports import charts
from lamafd._system.output import files_in
from lamafd._verify import run as verify

LAMAFD = [sys.executable, "-m", "lamafd"]
MEASURING = ["ser", "tiny", "--snr", "2,4", "--vectors", 200]


def test_the_largest_system_runs_in_both_arithmetics():
    design = Design(antennas=4096, users=128, clusters=4)
    h = np.random.default_rng(0).normal(size=(4096, 128, 2)) @ [1, 1j] / np.sqrt(8192)
    s = np.full(128, 1 - 1j) / np.sqrt(2)
    for arithmetic in ("fixed", "float"):
        np.testing.assert_allclose(
            equalize(design, h, h @ s, 1e-4, arithmetic=arithmetic).z, s, atol=0.03
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["vectors", "--set", "users=129"], "1 to 128"),
        (["vectors", "--set", "clusters=33"], "at most 32"),
        (["ser", "--set", "antennas=4096", "--set", "vectors_per_channel=65536"], "at most 4096"),
        (["verify", "--vectors", 10**9], "Use at most"),
        (["export", "--set", "users=128", "--set", "word_length=18"], "Vitis allows 4,096"),
    ],
)
def test_past_a_limit_is_refused(lamafd_command, tmp_path, arguments, message):
    run = lamafd_command(*arguments)
    assert (run.status, message in run.err) == (2, True), run.err
    assert not files_in(tmp_path)


def test_a_full_disk_leaves_the_last_vectors_as_they_were(lamafd_command, tmp_path):
    lamafd_command("vectors", "tiny", "--vectors", 5)
    before = {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)}
    run = subprocess.run(
        [*LAMAFD, "vectors", "tiny"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
        capture_output=True,
        text=True,
    )
    assert (run.returncode, "free space" in run.stderr, "Traceback" in run.stderr) == (
        2,
        True,
        False,
    )
    assert {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)} == before


def test_an_interrupted_verify_keeps_the_last_runs_vectors(lamafd_command, tmp_path, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    lamafd_command("vectors", "tiny", "--vectors", 5, "--out", "out/verify/vectors")
    before = {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)}
    monkeypatch.setattr(verify, "simulate_rtl", interrupted)
    assert lamafd_command("verify", "tiny", "--vectors", 9).status == 130
    assert {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)} == before


def started(folder, **options):
    """A long run, once it has begun to write."""
    run = subprocess.Popen(
        [*LAMAFD, "vectors", "--vectors", "1000000"], cwd=folder, stderr=subprocess.PIPE, **options
    )
    while not list(folder.rglob("expected.hex")) and run.poll() is None:
        time.sleep(0.02)
    return run


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_run_that_is_stopped_leaves_nothing_after_the_next(lamafd_command, tmp_path, stop):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with started(tmp_path, preexec_fn=as_in_a_terminal) as run:
        run.send_signal(stop)
        assert b"Traceback" not in run.communicate()[1]
    assert run.returncode != 0
    assert not list(tmp_path.rglob("manifest.json")) + list(tmp_path.glob("out/vectors/*.hex"))
    assert bool(files_in(tmp_path)) == (stop == signal.SIGKILL)
    assert lamafd_command("vectors", "tiny", "--vectors", 5).status == 0
    assert not list(tmp_path.rglob("*partial*"))


def test_a_run_spares_the_work_of_another_that_still_runs(lamafd_command, tmp_path):
    ignore = partial(signal.signal, signal.SIGHUP, signal.SIG_IGN)
    with started(tmp_path, preexec_fn=ignore) as run:
        run.send_signal(signal.SIGHUP)  # as under nohup
        (tmp_path / "out/vectors/.lamafd-partial-notes").mkdir()
        lamafd_command("vectors", "tiny", "--vectors", 5)
        assert (run.poll(), len(list(tmp_path.rglob("*partial*")))) == (None, 2)
        run.kill()


@pytest.fixture
def log(lamafd_command, tmp_path, monkeypatch):
    """Of an interrupted run with two finished points."""

    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(charts, "error_rate_chart", interrupted)
        lamafd_command(*MEASURING)
    (path,) = (tmp_path / "out/ser").iterdir()
    return path


def test_an_edited_log_is_refused_before_the_work_starts(lamafd_command, log, monkeypatch):
    log.write_text(edited := log.read_text().replace('"vectors": 200', '"vectors": 201', 1))
    monkeypatch.setattr(ser, "measure_error_rates", pytest.fail)
    run = lamafd_command(*MEASURING)
    assert (run.status, "was changed after" in run.err, log.read_text()) == (2, True, edited)
