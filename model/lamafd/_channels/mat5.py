"""MAT files up to v7, through SciPy. A struct's field is named as in MATLAB: data.H."""

import io
import json
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NUMBERS = ("double", "single", "int", "uint")
_MOST_BYTES = 2**32  # for the reading process: the largest variable, and SciPy's copies of it
_MOST_GROWTH = 2**14  # of a file in memory: 1,032 by deflate, and 16 from int8 to complex


def mat5_fields(
    path: Path, room: int
) -> tuple[dict[str, tuple[int, ...]], dict[str, NDArray[Any]]]:
    """Every array's shape. A struct is loaded for that, so up to `room` of its values are kept."""
    from scipy.io import whosmat

    with warnings.catch_warnings(action="error"):
        variables = whosmat(path, appendmat=False)
    shapes = {name: shape for name, shape, kind in variables if kind.startswith(_NUMBERS)}
    values: dict[str, NDArray[Any]] = {}
    for name, shape, kind in variables:
        if kind == "struct" and shape == (1, 1):
            with suppress(ValueError):  # one that cannot be read must not hide the rest
                left = room - sum(array.size for array in values.values())
                answer = io.BytesIO(_in_own_process(path, name, str(left)))
                fields, kept = json.loads(answer.readline())
                values |= {field: np.load(answer, allow_pickle=False) for field in kept}
                shapes |= {field: tuple(sizes) for field, sizes in fields.items()}
    return shapes, values


def read_mat5(path: Path, name: str) -> NDArray[Any]:
    return np.load(io.BytesIO(_in_own_process(path, name)), allow_pickle=False)


def _in_own_process(path: Path, *request: str) -> bytes:
    """A damaged file can crash SciPy's reader, or make it ask for any amount of memory."""
    reader = subprocess.run([sys.executable, "-P", __file__, path, *request], capture_output=True)
    if reader.returncode:
        lines = reader.stderr.decode(errors="replace").strip().splitlines()
        raise ValueError(lines[-1] if lines else f"{request[0]} is damaged")
    return reader.stdout


def _arrays_in(name: str, value: object) -> Iterator[tuple[str, NDArray[Any]]]:
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "iufc":
        yield name, value
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _arrays_in(f"{name}.{field}", value[field].item())


def _limit_memory(file_bytes: int) -> None:
    if sys.platform == "linux":
        import resource

        held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        most = held + min(2**26 + file_bytes * _MOST_GROWTH, _MOST_BYTES)
        with suppress(ValueError):  # the user's own limit is lower
            resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _answer(path: str, name: str, room: str | None = None) -> Iterator[bytes]:
    """One array. With `room`, a line that lists a struct's arrays, and then those that fit."""
    from scipy.io import loadmat

    _limit_memory(Path(path).stat().st_size)
    outer = name.partition(".")[0]
    arrays = dict(_arrays_in(outer, loadmat(path, appendmat=False, variable_names=[outer])[outer]))
    kept = [name]
    if room is not None:
        smallest_first = sorted(arrays, key=lambda field: arrays[field].size)
        totals = accumulate(arrays[field].size for field in smallest_first)
        kept = smallest_first[: sum(total <= int(room) for total in totals)]
        shapes = {field: array.shape for field, array in arrays.items()}
        yield json.dumps([shapes, kept]).encode() + b"\n"
    for field in kept:
        piped = io.BytesIO()
        np.save(piped, arrays[field], allow_pickle=False)
        yield piped.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.writelines(_answer(*sys.argv[1:]))
