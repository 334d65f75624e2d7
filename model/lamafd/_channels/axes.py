"""What each axis of an array means. An order has a letter for each axis, as in "bun"."""

import math
import re
from dataclasses import dataclass
from itertools import product

from lamafd._caller import option
from lamafd._channels.variables import Variable
from lamafd._errors import LamafdError

LETTERS = "b antennas, u users, n any other axis, c real and imaginary part"
KNOWN_LAYOUTS = (
    "Sionna's uplink is nnbuunn, DeepMIMO's is uubn in Python and ubnu in MATLAB, and QuaDRiGa's "
    "is bunn"
)
# From [batch,] receivers, their antennas, transmitters, their antennas, symbols and subcarriers.
# The base station is either end, and several of them may be the clusters.
_SIONNA = ("nnbuunn", "nbbuunn", "nuunbnn", "nuubbnn")


@dataclass(frozen=True)
class Wanted:
    antennas: int
    users: int
    axes: str | None  # the user's own order

    def __post_init__(self) -> None:
        if self.axes is not None and not re.fullmatch("b+c?n*u+", "".join(sorted(self.order))):
            raise LamafdError(
                f"{option('axes', self.axes)} is not an axis order. Use {LETTERS}, as in "
                f"{option('axes', 'bun')}."
            )

    @property
    def order(self) -> str:
        return (self.axes or "").lower()


@dataclass(frozen=True)
class Orders:
    possible: list[str]
    sound: bool = True  # or else even a single one needs the user's word
    doubtful: bool = False  # it is the likeliest, and the user is told that it is no more


def size_of(letter: str, order: str, shape: tuple[int, ...]) -> int:
    return math.prod(size for axis, size in zip(order, shape, strict=True) if axis == letter)


def orders_of(variable: Variable, wanted: Wanted) -> Orders:
    shape = variable.shape

    def fits(order: str) -> bool:
        return (
            len(order) == len(shape)
            and size_of("b", order, shape) == wanted.antennas
            and size_of("u", order, shape) >= wanted.users
            and ("c" not in order or (size_of("c", order, shape) == 2 and not variable.is_complex))
        )

    if wanted.axes is not None:
        return Orders([wanted.order] if fits(wanted.order) else [])
    by_size = _distinct(_with_parts(variable, _by_size(shape, wanted)), shape)
    if sionna := _sionna_orders(variable, wanted):
        fitting = _distinct([order for order in sionna if fits(order)], shape)
        return Orders(fitting or by_size, sound=bool(fitting))

    exact = [order for order in by_size if size_of("u", order, shape) == wanted.users]
    if variable.parts[0].outer_axes:  # a cell of B×U matrices
        inner = len(shape) - variable.parts[0].outer_axes
        exact = [o for o in exact if inner == 2 and set(o[:inner]) == {"b", "u"}] or exact
    single = [order for order in by_size if order.count("u") == order.count("b") == 1]
    if likeliest := [order for order in exact if order in single]:
        others = [order for order in by_size if order not in likeliest]
        # With three axes, N matrices of U users are far more usual than U pools of N positions.
        long_axes = sum(size > 1 for size in shape) - ("c" in likeliest[0])
        return Orders(likeliest, doubtful=bool(others) and long_axes > 3)
    pools = [order for order in by_size if order not in exact]
    if exact:  # over several axes, which are sound only where nothing else fits
        return Orders(
            exact + pools, sound=not pools and all(order.count("b") == 1 for order in exact)
        )
    return Orders(pools, doubtful=any(size_of("n", order, shape) > 1 for order in pools))


def _by_size(shape: tuple[int, ...], wanted: Wanted) -> list[str]:
    """Antennas and users each take one axis, or neighbouring ones that multiply to their count."""
    runs = [range(first, end) for end in range(len(shape) + 1) for first in range(end)]
    sizes = {
        run: math.prod(shape[run.start : run.stop])
        for run in runs
        if len(run) == 1 or min(shape[run[0]], shape[run[-1]]) > 1
    }
    antennas = [run for run, size in sizes.items() if size == wanted.antennas]
    antennas = [run for run in antennas if len(run) == 1] or antennas
    users = [
        r
        for r, size in sizes.items()
        if size == wanted.users or (len(r) == 1 and size > wanted.users)
    ]
    return [
        "".join("b" if axis in b else "u" if axis in u else "n" for axis in range(len(shape)))
        for b, u in product(antennas, users)
        if not set(b) & set(u)
    ]


def _with_parts(variable: Variable, orders: list[str]) -> list[str]:
    """Channels are complex, so a real array's axis of 2 holds the parts. The ends come first."""
    shape = variable.shape
    for places in ({0, len(shape) - 1 - variable.parts[0].outer_axes}, range(len(shape))):
        found = [
            f"{order[:place]}c{order[place + 1 :]}"
            for order, place in product(orders, places)
            if order[place] == "n" and shape[place] == 2
        ]
        if found and not variable.is_complex:
            return found
    return orders


def _sionna_orders(variable: Variable, wanted: Wanted) -> list[str]:
    """Those that have the antennas where this array has them."""
    shape = variable.shape
    tail = "c" if shape[-1:] == (2,) and len(shape) > 6 and not variable.is_complex else ""
    orders = [order[start:] + tail for order in _SIONNA for start in (0, 1)]
    return [o for o in orders if len(o) == len(shape) and size_of("b", o, shape) == wanted.antennas]


def _distinct(orders: list[str], shape: tuple[int, ...]) -> list[str]:
    """An axis of length 1 may mean anything."""
    by_meaning: dict[str, str] = {}
    for order in orders:
        meaning = "".join(axis for axis, size in zip(order, shape, strict=True) if size > 1)
        by_meaning.setdefault(meaning, order)
    return sorted(by_meaning.values())
