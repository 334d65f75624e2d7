"""`ser` and `explore` on a Dask cluster of two processes on loopback."""

import os
import signal
import socket
import threading
import time

import dask
import pytest
from distributed import LocalCluster

from lamafd import Design
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._studies import error_rate, workers
from lamafd._studies.quality import Draws, measure

SER = ["ser", "--snr", "2,4,6", "--vectors", 12_000, "--errors", 2000, "--json"]


def kill_a_worker_in_mid_run(cluster, killed):
    deadline = time.monotonic() + 60
    while not killed and time.monotonic() < deadline:
        for nanny in cluster.workers.values():
            state = cluster.scheduler.workers.get(nanny.worker_address)
            if state and state.processing and not killed:
                killed.append(nanny.pid)
                os.kill(nanny.pid, signal.SIGKILL)
        time.sleep(0.01)


@pytest.mark.slow
def test_results_are_those_of_one_core_even_if_a_worker_dies(lamafd_command):
    alone, killed = lamafd_command(*SER, "--jobs", 1).json["points"], []
    design = Design(antennas=16, users=3, word_length=7)
    draws = [Draws(ChannelModel(IidChannels(16, 3)), (1,), 4, 20_000, reused=True)]
    with workers.local_workers(1) as local:
        ((expected, _),) = measure(design, draws, local)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        killer = threading.Thread(target=kill_a_worker_in_mid_run, args=(cluster, killed))
        killer.start()
        run = lamafd_command(*SER, "--scheduler", cluster.scheduler_address)
        killer.join()
        with workers.cluster_workers(cluster.scheduler_address) as remote:
            ((quality, _),) = measure(design, draws, remote)
    assert killed
    assert run.json["points"] == alone
    assert (quality.ser, quality.rate_gap, quality.mse) == (
        expected.ser,
        expected.rate_gap,
        expected.mse,
    )


def test_a_scheduler_that_does_not_answer_is_bad_input(lamafd_command, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    with socket.socket() as ours:  # bound, so that the port is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        run = lamafd_command(*SER, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert run.status == 2
    assert "cannot reach a Dask scheduler" in run.err


@pytest.mark.slow
def test_a_scheduler_that_stops_is_one_error_and_the_run_goes_on_later(lamafd_command, monkeypatch):
    small = ["ser", "tiny", "--snr", "2,4", "--vectors", 200, "--json"]
    whole, run = lamafd_command(*small, "--out", "whole").json["points"], error_rate._run
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    impatient = dask.config.set({"distributed.comm.timeouts.connect": "1s"})
    with impatient, LocalCluster(n_workers=1, processes=False, **options) as cluster:

        def stopped_at_4_db(group, snr_db, *rest):
            if snr_db == 4:
                cluster.sync(cluster.scheduler.close)
            return run(group, snr_db, *rest)

        with monkeypatch.context() as patch:
            patch.setattr(error_rate, "_run", stopped_at_4_db)
            patch.setattr(workers, "CONNECT_SECONDS", 1)
            stopped = lamafd_command(*small, "--scheduler", cluster.scheduler_address)
    assert stopped.status == 2
    assert stopped.err.splitlines()[-1].startswith("error: the Dask scheduler at tcp://127.0.0.1")

    resumed = lamafd_command(*small)
    assert "Going on from 1 finished" in resumed.err
    assert resumed.json["points"] == whole


def test_an_interrupted_run_keeps_its_finished_points(lamafd_command, tmp_path, monkeypatch):
    whole, run, started = lamafd_command(*SER, "--out", "whole").json["points"], error_rate._run, []

    def interrupted_once_at_6_db(group, snr_db, *rest):
        started.append(snr_db)
        if started == [2, 4, 6]:
            raise KeyboardInterrupt
        return run(group, snr_db, *rest)

    monkeypatch.setattr(error_rate, "_run", interrupted_once_at_6_db)
    assert "2 finished results are in" in lamafd_command(*SER).err
    (kept,) = (tmp_path / "out/ser").iterdir()
    kept.write_text(kept.read_text() + '\n{"6.0 dB')  # cut off in mid-line

    assert lamafd_command(*SER).json["points"] == whole
    assert started == [2, 4, 6, 6]
    assert not kept.exists()
