"""MAT files up to v7, through SciPy."""

import io
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NUMBERS = ("double", "single", "int", "uint")


def mat5_shapes(path: Path) -> dict[str, tuple[int, ...]]:
    from scipy.io import whosmat

    with warnings.catch_warnings(action="error"):
        variables = whosmat(path, appendmat=False)
    return {name: shape for name, shape, kind in variables if kind.startswith(_NUMBERS)}


def read_mat5(path: Path, name: str) -> NDArray[Any]:
    """In a process of its own, since a damaged file can crash SciPy's reader."""
    reader = subprocess.run([sys.executable, "-P", __file__, path, name], capture_output=True)
    if reader.returncode:
        lines = reader.stderr.decode(errors="replace").strip().splitlines()
        raise ValueError(lines[-1] if lines else f"{name} is damaged")
    return np.load(io.BytesIO(reader.stdout), allow_pickle=False)


if __name__ == "__main__":
    from scipy.io import loadmat

    values = loadmat(sys.argv[1], appendmat=False, variable_names=[sys.argv[2]])[sys.argv[2]]
    piped = io.BytesIO()
    np.save(piped, values, allow_pickle=False)
    sys.stdout.buffer.write(piped.getbuffer())
