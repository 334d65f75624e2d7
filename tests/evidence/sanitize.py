"""The kernels' C simulation under the address and undefined-behaviour sanitizers."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from designs import ON_CHIPS
from hardware_runs import CHIP_KERNELS, CORES, KERNELS
from simulation import SANITIZERS, run_chip_kernels, run_kernel_stress

RUNS = {name: (run_kernel_stress, CORES[name]) for name in KERNELS}
RUNS |= {f"{name} chips": (run_chip_kernels, ON_CHIPS[name]) for name in CHIP_KERNELS}


def check(name):
    bench, design = RUNS[name]
    with tempfile.TemporaryDirectory() as scratch:
        bench(design, Path(scratch), SANITIZERS)
    return f"{name}: clean"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for line in pool.map(check, RUNS):
            print(line, flush=True)
