"""The time and the memory to read each form of file, at its usual size and at ten times that.

Octave writes the channel files, so it must be on PATH. It exits with 1 if either figure grows by
more than 15 times, which leaves room for a noisy machine and none for a square law.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from functools import partial
from pathlib import Path

import hdf5storage
import numpy as np

from dump_forms import FORMS, Run
from lamafd._channels.files import load_channels
from lamafd._dumps.check import compare_dump

MATRICES, VECTORS, MOST_GROWTH = 200, 1000, 15
DUMPS = ("0x", "signed decimal", "ports", "memory", "MIF", "labels", "quoted CSV", "ILA, HEX")
OCTAVE = """
H = complex(randn(64, 8, {count}), randn(64, 8, {count}));
cells = squeeze(num2cell(H, [1, 2]));
runs = struct("H", cells);
for option = {{"text", "binary", "zip", "hdf5"}}
  save(["-" option{{1}}], ["array." option{{1}}], "H");
end
for option = {{"text", "binary", "hdf5", "v7"}}
  save(["-" option{{1}}], ["cell." option{{1}}], "cells");
  save(["-" option{{1}}], ["struct." option{{1}}], "runs");
end
dlmwrite("pool.csv", H(:, :));
"""


def readers(folder, times):
    """By form, a function that reads its file."""
    count, found = times * MATRICES, {}
    subprocess.run(["octave-cli", "--eval", OCTAVE.format(count=count)], cwd=folder, check=True)
    cells = np.empty(count, object)
    cells[:] = list(np.random.default_rng(0).normal(size=(count, 64, 8, 2)) @ [1, 1j])
    hdf5storage.savemat(str(folder / "cell.v73.mat"), {"H": cells}, store_python_metadata=False)
    for path in sorted(folder.iterdir()):
        found[path.name] = partial(load_channels, str(path), 64, 8)

    command = [sys.executable, "-m", "lamafd", "vectors", "--set=users=8", "--set=antennas=24"]
    command += [f"--vectors={times * VECTORS}", "--out=golden"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    run = Run(folder / "golden")
    for number, form in enumerate(DUMPS):
        (folder / str(number)).write_text(FORMS[form](run, run.beats))
        found[f"dump: {form}"] = partial(passes, run.folder, folder / str(number))
    return found


def passes(golden, dump):
    assert compare_dump(golden, dump).passed


def processor_seconds():
    """With those of the process that reads a MAT file. Other programs' load does not count."""
    return time.process_time() + os.times().children_user + os.times().children_system


def measured(read):
    seconds = min(timeit.repeat(read, timer=processor_seconds, number=1, repeat=2))
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


def main():
    if not shutil.which("octave-cli"):
        raise SystemExit("cannot find Octave. Install it with: sudo apt-get install -y octave")
    with tempfile.TemporaryDirectory() as usual, tempfile.TemporaryDirectory() as larger:
        small, large, worst = readers(Path(usual), 1), readers(Path(larger), 10), 0
        for form in small:
            before, after = measured(small[form]), measured(large[form])
            (seconds, megabytes), growth = after, after / before
            worst = max(worst, *growth)
            print(
                f"{form:22}{seconds:6.2f} s, ×{growth[0]:.1f}; {megabytes:.0f} MB, ×{growth[1]:.1f}"
            )
    return worst <= MOST_GROWTH


if __name__ == "__main__":
    raise SystemExit(not main())
