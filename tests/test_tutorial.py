"""The tutorial's commands run as they stand, and do what its text says."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from manual import DOCS


@pytest.mark.slow
def test_the_tutorial_leads_to_an_exported_core_that_passes(tmp_path):
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run = subprocess.run(
        ["bash", "-e", "-c", commands],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "warning" not in run.stderr
    assert all((tmp_path / name).exists() for name in re.findall(r"`(out/\S+)`", text))
    assert len(re.findall(r"^PASS  (C\+\+|HLS|RTL|Accuracy)", run.stdout, re.MULTILINE)) == 9
    assert re.search(r"^PASS: \d+ vectors, 0 mismatches", run.stdout, re.MULTILINE)
    assert (tmp_path / "receiver/vectors/measurements.hex").stat().st_size

    with (tmp_path / "out/ser/ser.csv").open() as file:
        rows = [(row["snr_db"], float(row["ser"])) for row in csv.DictReader(file)]
    tracked, lmmse, mixed = (dict(rows[at : at + 7]) for at in (0, 7, 14))
    assert tracked["24"] > tracked["16"] / 2 > 100 * mixed["24"]
    assert mixed["12"] < 0.8 * lmmse["12"]
