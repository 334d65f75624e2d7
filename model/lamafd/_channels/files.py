"""Channels from a MAT or NumPy file."""

from itertools import permutations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat

from lamafd._channels.sources import StoredChannels
from lamafd._errors import LamafdError, unknown

_AXIS_NAMES = {"n": "channels", "b": "antennas", "u": "users"}


class _Size(NamedTuple):
    antennas: int
    users: int


def load_channels(
    spec: str, antennas: int, users: int, axes: str | None = None, power_control: bool = True
) -> StoredChannels:
    """`spec` is FILE or FILE:VARIABLE. `axes` orders the letters b, u and n, as in "bun"."""
    wanted = _Size(antennas, users)
    path, variable = _split(spec)
    arrays = _read_arrays(path)
    if variable is not None:
        if variable not in arrays:
            raise LamafdError(f"{path}: {unknown('variable', variable, arrays)}")
        arrays = {variable: arrays[variable]}
    name, order = _the_one_that_fits(wanted, path, arrays, axes)
    array = arrays[name]
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise LamafdError(f"{path}: {name}{index} is not finite. Remove or replace that channel.")
    if not array.any():
        raise LamafdError(f"{path}: {name} is all zeros. Check how the file was saved.")

    stack = array.transpose([order.index(axis) for axis in "nbu" if axis in order])
    stack = stack.reshape(-1, *stack.shape[-2:]).astype(complex)
    stack /= np.abs(stack).max()  # so that squares neither overflow nor vanish
    layout = " × ".join(
        f"{size} {'user positions' if axis == 'u' and size > wanted.users else _AXIS_NAMES[axis]}"
        for size, axis in zip(array.shape, order, strict=True)
    )
    scaling = (
        "each user's column scaled to unit norm"
        if power_control
        else "one gain for each matrix, to a mean column energy of 1"
    )
    description = f"{path.name}:{name}, {layout}; {scaling}"
    return StoredChannels(stack, wanted.users, power_control, description)


def _split(spec: str) -> tuple[Path, str | None]:
    file, colon, variable = spec.rpartition(":")
    if colon and not Path(spec).exists() and Path(file).exists():
        return Path(file), variable
    return Path(spec), None


def _read_arrays(path: Path) -> dict[str, NDArray[Any]]:
    if not path.is_file():
        raise LamafdError(f"there is no channel file {path}. Check the path.")
    suffix = path.suffix.lower()
    if suffix not in (".mat", ".npy", ".npz"):
        raise LamafdError(f"{path} is not a channel file. Give a .mat, .npy or .npz file.")
    try:
        if suffix == ".mat":
            contents = loadmat(path, appendmat=False)
        else:
            with path.open("rb") as file:
                loaded = np.load(file, allow_pickle=False)
                contents = {path.stem: loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except NotImplementedError:
        raise LamafdError(
            f"{path} is a MAT v7.3 file, which lamafd does not read. Save it with save(..., '-v7')."
        ) from None
    except Exception as error:  # a damaged file fails in too many ways to list
        raise LamafdError(
            f"cannot read {path} ({error}). Save the channel again as a plain numeric array."
        ) from None
    return {
        name: array
        for name, array in contents.items()
        if isinstance(array, np.ndarray) and array.dtype.kind in "iufc"
    }


def _the_one_that_fits(
    wanted: _Size, path: Path, arrays: dict[str, NDArray[Any]], axes: str | None
) -> tuple[str, str]:
    """The name of the only array that can be the design's channel, and its axis order."""
    if axes is not None and sorted(axes.lower()) not in (["b", "u"], ["b", "n", "u"]):
        raise LamafdError(
            f"--axes {axes} is not an axis order. Use b for antennas, u for users and n for "
            "channels, as in --axes bun."
        )
    orders = {name: _orders(wanted, array.shape, axes) for name, array in arrays.items()}
    fitting = [name for name in arrays if orders[name]]
    listed = ", ".join(f"{name} {arrays[name].shape}" for name in fitting or arrays)
    if not fitting:
        raise LamafdError(
            f"{path} holds no channel with {wanted.antennas} antennas and at least {wanted.users} "
            f"users{f' in the order {axes}' if axes else ''}. It holds: {listed or 'no numbers'}. "
            "Match the design to it with --set antennas=… --set users=…"
        )
    if len(fitting) > 1:
        raise LamafdError(f"several arrays in {path} fit: {listed}. Name one: {path}:{fitting[0]}")
    name = fitting[0]
    if len(orders[name]) > 1:
        choices = " or ".join(f"--axes {order}" for order in orders[name])
        raise LamafdError(
            f"{path}: {listed} fits more than one axis order. Add {choices} "
            "(b antennas, u users, n channels)."
        )
    return name, orders[name][0]


def _orders(wanted: _Size, shape: tuple[int, ...], axes: str | None) -> list[str]:
    """The axis orders that `shape` allows. Exactly U users beats a pool of positions."""
    letters = {2: "bu", 3: "nbu"}.get(len(shape), "")
    if not letters or 0 in shape:
        return []
    orders = ["".join(order) for order in permutations(letters)]
    columns = {
        order: shape[order.index("u")]
        for order in orders
        if shape[order.index("b")] == wanted.antennas and (axes is None or order == axes.lower())
    }
    exact = [order for order, count in columns.items() if count == wanted.users]
    return exact or [order for order, count in columns.items() if count > wanted.users]
