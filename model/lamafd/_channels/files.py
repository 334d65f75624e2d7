"""Finds the channel in a file: which variable it is, and what its axes mean."""

import re
from itertools import permutations
from pathlib import Path

from lamafd._channels.sources import StoredChannels
from lamafd._channels.stack import Stack
from lamafd._channels.variables import Variable, list_variables, no_arrays
from lamafd._errors import LamafdError

_AXIS_NAMES = {"n": "channels", "b": "antennas", "u": "users", "c": "parts, real and imaginary"}
_LETTERS = "b antennas, u users, n any other axis, c real and imaginary part"


def load_channels(
    spec: str, antennas: int, users: int, axes: str | None = None, power_control: bool = True
) -> StoredChannels:
    """`spec` is FILE or FILE:VARIABLE. `axes` has a letter for each axis, as in "bun"."""
    path, chosen = _split(spec)
    stack = find_channel(path, list_variables(path, chosen), antennas, users, axes)
    scaling = (
        "each user's column scaled to unit norm"
        if power_control
        else "one gain for each matrix, to a mean column energy of 1"
    )
    description = f"{path.name}:{stack.variable.name}, {layout(stack, users)}; {scaling}"
    return StoredChannels(stack.loaded(), users, power_control, description)


def layout(stack: Stack, users: int) -> str:
    sizes = " × ".join(
        f"{size} {'user positions' if axis == 'u' and size > users else _AXIS_NAMES[axis]}"
        for size, axis in zip(stack.variable.shape, stack.order, strict=True)
    )
    is_complex = "c" in stack.order or stack.variable.is_complex
    return sizes if is_complex else f"{sizes}, without an imaginary part"


def _split(spec: str) -> tuple[Path, str | None]:
    file, colon, variable = spec.rpartition(":")
    if colon and not Path(spec).exists() and Path(file).exists():
        return Path(file), variable
    return Path(spec), None


def find_channel(
    path: Path, variables: dict[str, Variable], antennas: int, users: int, axes: str | None
) -> Stack:
    """The only variable that can be the design's channel, in the only order that fits."""
    if axes is not None and not re.fullmatch("bc?n*u", "".join(sorted(axes.lower()))):
        raise LamafdError(f"--axes {axes} is not an axis order. Use {_LETTERS}, as in --axes bun.")
    orders = {name: _orders(each, antennas, users, axes) for name, each in variables.items()}
    fitting = [name for name in variables if orders[name]]
    listed = ", ".join(str(variables[name]) for name in fitting or variables)
    if not listed:
        raise no_arrays(path)
    if not fitting:
        raise LamafdError(
            f"{path} holds no channel with {antennas} antennas and at least {users} "
            f"users{f' in the order {axes}' if axes else ''}. It holds: {listed}. "
            "Match the design to it with --set antennas=… --set users=…"
        )
    if len(fitting) > 1:
        raise LamafdError(f"several arrays in {path} fit: {listed}. Name one: {path}:{fitting[0]}")
    (name,) = fitting
    if len(orders[name]) > 1:
        choices = " or ".join(f"--axes {order}" for order in orders[name])
        raise LamafdError(
            f"{path}: {listed} fits more than one axis order. Add {choices} ({_LETTERS})."
        )
    return Stack(variables[name], orders[name][0])


def _orders(variable: Variable, antennas: int, users: int, axes: str | None) -> list[str]:
    """The axis orders that the sizes allow. Exactly U users beats a pool of positions."""
    shape = variable.shape
    orders = [
        "".join("b" if axis == b else "u" if axis == u else "n" for axis in range(len(shape)))
        for b, u in permutations(range(len(shape)), 2)
        if shape[b] == antennas and shape[u] >= users
    ]
    if axes is not None:
        order = axes.lower()
        fits = order.replace("c", "n") in orders
        has_parts = fits and "c" in order and shape[order.index("c")] == 2
        return (
            [order]
            if fits and ("c" not in order or (has_parts and not variable.is_complex))
            else []
        )

    # Channels are complex. So in a real array, an axis of 2 at either end holds the parts.
    with_parts = [
        f"{order[:end]}c{order[end + 1 :]}"
        for order in orders
        for end in (0, len(shape) - 1)
        if order[end] == "n" and shape[end] == 2
    ]
    if with_parts and not variable.is_complex:
        orders = with_parts
    orders = [order for order in orders if shape[order.index("u")] == users] or orders

    def without_single_axes(order: str) -> str:  # whose meaning changes nothing
        return "".join(axis for axis, size in zip(order, shape, strict=True) if size > 1)

    return sorted({without_single_axes(order): order for order in orders}.values())
