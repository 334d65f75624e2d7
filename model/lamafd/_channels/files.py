"""Finds the channel in a file: which variable it is, and what its axes mean."""

import re
from collections.abc import Collection
from typing import Any

from numpy.typing import NDArray

from lamafd._arrays import Complexes
from lamafd._caller import option, setting
from lamafd._channels.axes import KNOWN_LAYOUTS, LETTERS, Orders, Wanted, orders_of
from lamafd._channels.file_array import MOST_VALUES
from lamafd._channels.sources import StoredChannels
from lamafd._channels.stack import Stack
from lamafd._channels.value_checks import tell_of_values, usable_matrices
from lamafd._channels.variables import Contents, Variable, own_name, split_spec
from lamafd._errors import NOBODY, LamafdError, Listener, printable, some

_AXIS_NAMES = {"n": "channels", "b": "antennas", "u": "users", "c": "parts, real and imaginary"}
_LIKE_A_CHANNEL = re.compile(r"h|h[_\d{(].*|h(est|hat|freq|ul|dl)|.*(chan|csi|cfr).*")
_LIKE_SOMETHING_ELSE = re.compile(
    r"(.*_)?(y|noise|masks?|pilots?|symbols|samples|pos(itions?)?|loc(ations?)?|coord(inate)?s?)"
)
_PHASE = re.compile(r"phase|angle|(\b|_)(ph|phi|ang|arg)(\b|_)", re.IGNORECASE)
_PATHS_AND_DELAYS = {"coeff": "delay", "a": "tau"}  # as QuaDRiGa and Sionna name them


def load_channels(
    spec: str | NDArray[Any],
    antennas: int,
    users: int,
    axes: str | None = None,
    power_control: bool = True,
    listener: Listener = NOBODY,
) -> StoredChannels:
    """`spec` is FILE, FILE:VARIABLE or an array. `axes` has a letter for each axis, as in "bun"."""
    if isinstance(spec, str):
        path, chosen = split_spec(spec)
        wanted, contents = Wanted(antennas, users, axes), Contents.of(path)
    else:
        if axes is None and spec.shape[-2:] == (antennas, users):  # as `equalize` takes H
            axes = "bu".rjust(spec.ndim, "n")
        wanted, contents = Wanted(antennas, users, axes), Contents.of_array(spec)
        path, chosen = contents.path, None
    offered = [contents.named(chosen)] if chosen is not None else contents.variables.values()
    stack = find_channel(contents, offered, wanted, listener)
    if chosen is None:
        tell_of_others(contents, [stack.variable], listener)
        _tell_of_name(stack, listener)
    scaling = (
        "each user's column scaled to unit norm"
        if power_control
        else "one gain for each matrix, to a mean column energy of 1"
    )
    description = printable(f"{path.name}:{stack.variable.name}, {layout(stack, users)}; {scaling}")
    matrices = stack.loaded() if isinstance(spec, str) else stack.whole()
    usable = usable_matrices(stack, matrices, users, listener)
    tell_of_values(contents, stack, matrices[0 if usable is None else int(usable[0])], listener)
    return StoredChannels(matrices, users, power_control, description, usable)


def load_matrices(spec: str, axes: str | None) -> Complexes:
    """A file's values as (N, antennas, positions), where no design's sizes tell what is what.

    The variable is the named one, the only one, or H. Its last axes are antennas and positions.
    """
    path, chosen = split_spec(spec)
    contents = Contents.of(path)
    first, *others = contents.variables
    variable = contents.named(chosen or ("H" if others else first))
    order = Wanted(0, 0, axes).order or "bu".rjust(len(variable.shape), "n")
    if len(order) != len(variable.shape) or variable.is_complex == ("c" in order):
        raise LamafdError(
            f"{path}: {variable} is no complex array in the order {order}. Give a design, or "
            f"another {option('axes')} ({LETTERS})."
        )
    if variable.size > MOST_VALUES:
        raise LamafdError(f"{path}: {variable} has over {MOST_VALUES:,} values. Save a part of it.")
    return Stack(variable, order).whole()


def _tell_of_name(stack: Stack, listener: Listener) -> None:
    """Received samples and noise have a channel's statistics, so only their name shows them."""
    name = stack.variable.name
    own = own_name(name)
    if _LIKE_SOMETHING_ELSE.fullmatch(own) and not _LIKE_A_CHANNEL.fullmatch(own):
        listener.warn(
            f"{stack.path}: {name} is read as the channel, but is named like something else. To "
            f"confirm that it is one, name it: {stack.path}:{name}"
        )


def layout(stack: Stack, users: int) -> str:
    names = _AXIS_NAMES | ({"u": "user positions"} if stack.shape[2] > users else {})
    pairs = zip(stack.variable.shape, stack.order, strict=True)
    sizes = " × ".join(f"{size} {names[axis]}" for size, axis in pairs)
    is_complex = "c" in stack.order or stack.variable.is_complex
    return sizes if is_complex else f"{sizes}, without an imaginary part"


def find_channel(
    contents: Contents, offered: Collection[Variable], wanted: Wanted, listener: Listener
) -> Stack:
    """The only offered variable that can be the design's channel, in the only order that fits."""
    path = contents.path
    fitting = _fitting(offered, wanted)
    if wanted.axes and not fitting:  # which may be those of the array as HDF5 shows it
        fitting = _fitting(contents.spares, wanted)
    if not fitting:
        held = [*offered, *contents.unread.values()]
        raise LamafdError(
            f"{path} holds no channel with {wanted.antennas} antennas and at least {wanted.users} "
            f"users{f' in the order {wanted.axes}' if wanted.axes else ''}. It holds: "
            f"{some(held, 20)}. Match the design to it with {setting(antennas=..., users=...)}"
        )
    if len(fitting) > 1:
        raise several_fit(contents, [variable for variable, _ in fitting])
    ((variable, orders),) = fitting
    known = f" {KNOWN_LAYOUTS}." if len(variable.shape) > 3 else ""
    if len(orders.possible) > 1 or not orders.sound:
        choices = " or ".join(option("axes", order) for order in orders.possible[:6])
        raise LamafdError(
            f"{path}: the sizes of {variable} do not tell which axes are the antennas and the "
            f"users. Add {choices} ({LETTERS}).{known}"
        )
    stack = Stack(variable, orders.possible[0])
    if orders.doubtful:
        listener.warn(
            f"{path}: {variable.name} is read as {layout(stack, wanted.users)}, but only its sizes "
            f"say so. Confirm that with {option('axes', stack.order)}, or give another "
            f"order.{known}"
        )
    return stack


def _fitting(offered: Collection[Variable], wanted: Wanted) -> list[tuple[Variable, Orders]]:
    found = ((variable, orders_of(variable, wanted)) for variable in offered)
    return [(variable, orders) for variable, orders in found if orders.possible]


def several_fit(contents: Contents, fitting: list[Variable]) -> LamafdError:
    first, second = fitting[:2]
    complex_ones = [variable for variable in fitting if variable.is_complex]
    remedy = f"Name one: {contents.path}:{(complex_ones or fitting)[0].name}"
    if not complex_ones and any(_PHASE.search(variable.name) for variable in fitting):
        remedy = "They seem to be magnitudes and phases. Save magnitude × exp(j × phase)."
    elif not complex_ones and first.shape == second.shape:
        remedy = (
            "None is complex. If two are a real and an imaginary part, name both, in that order: "
            f"{contents.path}:{first.name},{second.name}"
        )
    return LamafdError(f"several arrays in {contents.path} fit: {some(fitting, 20)}. {remedy}")


def tell_of_others(contents: Contents, taken: list[Variable], listener: Listener) -> None:
    """A warning, where one of those passed over looks more like the channel than the one taken."""
    if not (others := contents.besides(taken)):
        return
    channel = taken[0]
    named_so = bool(_LIKE_A_CHANNEL.fullmatch(own_name(channel.name)))
    rivals = [
        each
        for each in others
        if (own_name(each.name) == "h" or not named_so)
        and (
            _LIKE_A_CHANNEL.fullmatch(own_name(each.name))
            or (isinstance(each, Variable) and each.size > channel.size)
        )
    ]
    read = some(variable.name for variable in taken)
    if rivals and len(taken) == 1:
        listener.warn(
            f"{contents.path}: read {channel}, since {some(rivals)} cannot be this design's "
            f"channel. To confirm that, name it: {contents.path}:{channel.name}"
        )
    listener.note(f"From {contents.path}, read {read}, and passed over {some(others)}.")
    delays = _PATHS_AND_DELAYS.get(own_name(channel.name))
    if any(own_name(each.name) == delays for each in others):
        listener.warn(
            f"{contents.path}: {channel.name} beside {delays} looks like the gains of single "
            "paths, and each is taken as a channel. Save the frequency response in their place."
        )
