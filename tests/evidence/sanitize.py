"""The kernels' C simulation under the address and undefined-behaviour sanitizers."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from designs import COMPACT, INVERSE, ON_CHIPS, SMALL
from simulation import SANITIZERS, run_chip_kernels, run_hostile_kernel

RUNS = {name: (run_hostile_kernel, design) for name, design in (SMALL | INVERSE | COMPACT).items()}
RUNS |= {f"{name} chips": (run_chip_kernels, design) for name, design in ON_CHIPS.items()}


def check(name):
    bench, design = RUNS[name]
    with tempfile.TemporaryDirectory() as scratch:
        bench(design, Path(scratch), SANITIZERS)
    return f"{name}: clean"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for line in pool.map(check, RUNS):
            print(line, flush=True)
