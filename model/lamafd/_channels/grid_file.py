"""Finds one slot's resource grid in a file: which variable it is, and what its axes mean."""

import re
from collections.abc import Collection
from itertools import permutations

import numpy as np

from lamafd._arrays import Complexes
from lamafd._caller import option, setting
from lamafd._channels.axes import size_of
from lamafd._channels.file_array import MOST_VALUES
from lamafd._channels.files import several_fit
from lamafd._channels.stack import Stack
from lamafd._channels.variables import Contents, Variable, split_spec
from lamafd._errors import LamafdError, Listener, counted, printable, some
from lamafd._spec.allocation import PRB, SYMBOLS

GRID_LETTERS = "b antennas, s symbols, k subcarriers, c real and imaginary part, n length 1"
_NAMES = {"b": "antennas", "s": "symbols", "k": "subcarriers", "c": "parts"}
_AS_A_STACK = str.maketrans("sk", "nu")  # of one matrix (antennas, subcarriers) for each symbol


def load_grid(
    spec: str, antennas: int, axes: str | None, listener: Listener
) -> tuple[Complexes, str]:
    """From FILE or FILE:VARIABLE: the values as stored, (B, 14, subcarriers), and what was read."""
    order = None if axes is None else axes.lower()
    if order is not None and not re.fullmatch("b*c?k+n*s+", "".join(sorted(order))):
        raise LamafdError(
            f"{option('axes', axes)} is not a grid's axis order. Use {GRID_LETTERS}, as in "
            f"{option('axes', 'ksb')} for MATLAB's 5G Toolbox."
        )
    path, chosen = split_spec(spec)
    contents = Contents.of(path)
    offered = [contents.named(chosen)] if chosen is not None else [*contents.variables.values()]
    variable, order = _find_grid(contents, offered, antennas, order)
    if chosen is None and (others := contents.besides([variable])):
        listener.note(f"From {path}, read {variable.name}, and passed over {some(others)}.")
    if variable.size > MOST_VALUES:
        raise LamafdError(f"{path}: {variable} has over {MOST_VALUES:,} values. Save fewer PRBs.")
    grid = Stack(variable, order.translate(_AS_A_STACK)).whole().swapaxes(0, 1)
    _check_values(f"{path}: {variable.name}", grid, listener)
    sizes = (f"{n} {_NAMES[a]}" for n, a in zip(variable.shape, order, strict=True) if n > 1)
    return np.ascontiguousarray(grid), printable(
        f"{path.name}:{variable.name}, {' × '.join(sizes)}"
    )


def _find_grid(
    contents: Contents, offered: Collection[Variable], antennas: int, order: str | None
) -> tuple[Variable, str]:
    def fitting(variables: Collection[Variable]) -> list[tuple[Variable, list[str]]]:
        return [(each, orders) for each in variables if (orders := _orders(each, antennas, order))]

    # The user's order may be that of the array as HDF5 shows it.
    found = fitting(offered) or fitting(contents.spares if order else [])
    if not found:
        raise LamafdError(
            f"{contents.path} holds no complex grid of {counted(antennas, 'antenna')}, {SYMBOLS} "
            f"symbols and whole PRBs of {PRB} subcarriers{f' in the order {order}' * bool(order)}. "
            f"It holds: {some([*offered, *contents.unread.values()], 20)}. "
            + _remedy(contents, max(offered, key=lambda each: each.size), antennas, order)
        )
    if len(found) > 1:
        raise several_fit(contents, [variable for variable, _ in found])
    ((variable, orders),) = found
    if len(orders) > 1:
        choices = " or ".join(option("axes", each) for each in orders)
        raise LamafdError(
            f"{contents.path}: the sizes of {variable} do not tell which axis is which. Add "
            f"{choices} ({GRID_LETTERS}). MATLAB's 5G Toolbox saves ksb."
        )
    return variable, orders[0]


def _orders(variable: Variable, antennas: int, given: str | None) -> list[str]:
    """Those that fit. Without a given one, each letter has one axis, and one antenna needs none."""
    shape, parts = variable.shape, 1 if variable.is_complex else 2
    letters, long_axes = "b" * (antennas > 1) + "sk" + "c" * (parts > 1), sum(n > 1 for n in shape)
    orders = [given] if given else []
    if not given and long_axes == len(letters):
        for each in map(iter, permutations(letters)):
            orders.append("".join(next(each) if size > 1 else "n" for size in shape))
    return [
        order
        for order in orders
        if len(order) == len(shape)
        and ("c" in order) == (parts > 1)
        and [size_of(letter, order, shape) for letter in "bscn"] == [antennas, SYMBOLS, parts, 1]
        and size_of("k", order, shape) % PRB == 0
    ]


def _remedy(contents: Contents, variable: Variable, antennas: int, order: str | None) -> str:
    """For the likeliest reason why this variable does not fit."""
    sizes = [size for size in variable.shape if size > 1]
    if order and (orders := _orders(variable, antennas, None)):
        return f"Its sizes fit {' or '.join(option('axes', each) for each in orders)}."
    if not variable.is_complex:
        if 2 not in sizes:
            return (
                f"{variable.name} has no imaginary part. Save complex numbers, give I and Q an "
                f"axis of length 2, or name two arrays, as in {contents.path}:RE,IM."
            )
        sizes.remove(2)
    if len(sizes) < 3 and antennas > 1:
        return "Give the antennas, the symbols and the subcarriers an axis each, which CSV cannot."
    if SYMBOLS not in sizes:
        return f"Save all {SYMBOLS} symbols of one slot, with zeros for any that were not captured."
    sizes.remove(SYMBOLS)
    if len(sizes) > 2 or (len(sizes) < 2 and max(sizes, default=PRB) % PRB == 0):
        return (
            f"Save one slot alone. If the antennas or the subcarriers have several axes, give "
            f"{option('axes')} ({GRID_LETTERS}), as in {option('axes', 'bbsk')}."
        )
    if antennas in sizes or all(size % PRB for size in sizes):
        return "Cut off the FFT's guard bands, so that it starts with a PRB's first subcarrier."
    others = [size for size, other in permutations(sizes) if other % PRB == 0]
    return f"Match the design to it with {setting(antennas=others[0] if len(others) == 1 else ...)}"


def _check_values(where: str, grid: Complexes, listener: Listener) -> None:
    """The pilots alone give both parts both signs, whatever the channel and the data."""
    if not grid.any():
        raise LamafdError(f"{where} is all zeros. Check how the file was saved.")
    if (largest := np.abs(grid).max()) > np.finfo(np.float32).max:
        raise LamafdError(
            f"{where} reaches {largest:.0e}, as with bytes that were read as the wrong type. Check "
            "how the file was made, or scale it down."
        )
    for name, part in (("imaginary", grid.imag), ("real", grid.real)):
        if part.min() >= 0:
            raise LamafdError(
                f"{where} has no negative {name} part, as with unsigned words, or magnitudes and "
                "phases. Save signed I and Q, such as int16, or magnitude × exp(j × phase)."
            )
    if dead := np.flatnonzero(~grid.any(axis=(1, 2))).tolist():
        listener.warn(
            f"{where} has only zeros for antenna{'s' * (len(dead) > 1)} {some(dead)} (counting "
            f"from 0). To leave a whole cluster out, use {option('active_clusters')}."
        )
