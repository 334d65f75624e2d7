"""A user's own channels with subcarriers, as paths or as frequency responses.

A drop is one placement of the users. It serves one slot, and the drops are used in turn.
"""

import hashlib
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from lamafd._arrays import Complexes, Reals
from lamafd._caller import option, setting
from lamafd._channels.axes import LETTERS, Wanted, size_of
from lamafd._channels.file_array import MOST_VALUES, joined
from lamafd._channels.files import find_channel, tell_of_others
from lamafd._channels.multipath import Paths
from lamafd._channels.sources import divided
from lamafd._channels.variables import Contents, Variable, own_name, split_spec
from lamafd._errors import LamafdError, Listener, counted, printable
from lamafd._spec.allocation import PRB, SYMBOLS

_ORDER = "nubskc"  # of a drop's axes. Paths take the place of the subcarriers, k
_LONGEST_DELAY = 1e-3
_GRID_LETTERS = f"k subcarriers, s symbols, {LETTERS}"


@dataclass(frozen=True)
class Reading:
    """How a file is to be used."""

    antennas: int
    users: int
    axes: str | None
    power_control: bool
    time_scale: float  # the speed, as a multiple of the file's
    drops: tuple[int, int] | None  # the first and the last; None is all


@dataclass(frozen=True, eq=False)
class StoredDrops:
    """Layer u is the file's user u."""

    variable: Variable = field(repr=False)
    order: str
    delays: Reals | None = field(repr=False)  # (drops, users, paths), if the variable holds paths
    reading: Reading
    description: str
    fingerprint: str

    @property
    def prbs(self) -> int | None:
        """Paths serve any carrier."""
        return self._size("k") // PRB if self.delays is None else None

    def paths(self, number: int, users: int) -> Paths:
        assert self.delays is not None
        return Paths(self._in_slot(number, users), self.delays[self._drop(number), :users])

    def response(self, number: int, users: int, subcarriers: range) -> Complexes:
        """(users, antennas, 14, subcarriers)."""
        return self._in_slot(number, users, slice(subcarriers.start, subcarriers.stop))

    def _size(self, letter: str) -> int:
        return size_of(letter, self.order, self.variable.shape)

    def _drop(self, number: int) -> int:
        first, last = self.reading.drops or (0, self._size("n") - 1)
        return first + number % (last + 1 - first)

    def _in_slot(self, number: int, users: int, part: slice = slice(None)) -> Complexes:
        values = self._scaled(self._drop(number))[:users, ..., part]
        return np.asarray(time_weights(self._size("s"), self.reading.time_scale) @ values)

    def _scaled(self, drop: int) -> Complexes:
        """(users, antennas, times, paths or subcarriers), for columns of H with the energy 1."""
        values = self._read(drop)[: self.reading.users]
        peak = np.abs(values).max(axis=(1, 2, 3), keepdims=True)
        if not (np.isfinite(peak) & (peak > 0)).all():
            raise LamafdError(
                f"{self.variable.parts[0].path}: in drop {drop} (counting from 0), a user of "
                f"{self.variable.name} is all zero or not finite. Remove that drop, or leave it "
                f"out with {option('drops')}."
            )
        each = self.reading.power_control
        values = divided(values, peak if each else peak.max())
        energy = (np.abs(values) ** 2).sum(axis=(1, 2, 3), keepdims=True) / self._size("s")
        energy /= self._size("k") if self.delays is None else 1  # the paths' powers add up
        return np.asarray(values / np.sqrt(energy if each else energy.mean()))

    def _read(self, drop: int) -> Complexes:
        order, shape = self.order, self.variable.shape
        sizes = [size for axis, size in zip(order, shape, strict=True) if axis == "n"]
        places = iter(np.unravel_index(drop, sizes) if sizes else ())
        index = tuple(
            slice(at := int(next(places)), at + 1) if axis == "n" else slice(None) for axis in order
        )
        ranks = [_ORDER.index(axis) for axis in order]
        values = self.variable[index].transpose(np.argsort(ranks, stable=True))
        if "c" in order:
            values = joined(values[..., 0], values[..., 1])
        return np.asarray(values, complex).reshape([self._size(axis) for axis in "ubsk"])


def time_weights(samples: int, scale: float) -> Reals:
    """(14, samples): from a channel's samples in time to its value in each symbol.

    14 samples are the symbols themselves. Any other number runs from the slot's start to its end.
    A spline joins them, which is a parabola for three. Time is scaled about the slot's middle.
    """
    if samples == 1:
        return np.ones((SYMBOLS, 1))
    symbols = (np.arange(SYMBOLS) + 0.5) / SYMBOLS - 0.5
    times = symbols if samples == SYMBOLS else np.linspace(-0.5, 0.5, samples)
    return np.asarray(scipy.interpolate.CubicSpline(times, np.eye(samples))(scale * symbols))


def load_drops(spec: str | NDArray[Any], reading: Reading, listener: Listener) -> StoredDrops:
    """`spec` is FILE, FILE:VARIABLE or an array. A file with `gain` and `delay` holds paths."""
    path, chosen = split_spec(spec) if isinstance(spec, str) else (None, None)
    contents = Contents.of_array(np.asarray(spec)) if path is None else Contents.of(path)
    named = {own_name(name): each for name, each in contents.variables.items()}
    if chosen is None and {"gain", "delay"} <= named.keys():
        variable, last = named["gain"], "path"
        order, delays = _paths_layout(contents, variable, named["delay"], reading)
    else:
        delays, last = None, "subcarrier"
        variable, order = _responses_layout(contents, chosen, reading, listener)
    drops, times, columns = (size_of(axis, order, variable.shape) for axis in "nsk")
    if variable.size // drops > MOST_VALUES:
        raise LamafdError(
            f"{contents.path}: one drop of {variable} has over {MOST_VALUES:,} values. Save fewer "
            "users or times."
        )
    first, final = reading.drops or (0, drops - 1)
    if not 0 <= first <= final < drops:
        raise LamafdError(
            f"{option('drops')} is out of range. {contents.path} has {counted(drops, 'drop')}: "
            f"choose from 0 to {drops - 1}, the smaller number first."
        )
    if times == 1 and reading.time_scale != 1:
        raise LamafdError(
            f"{contents.path} has one sample in time, so its channels stand still. Leave out "
            f"{option('time_scale')}."
        )
    notes = [
        f"{contents.path.name}:{variable.name}, drops {first} to {final}",
        counted(columns, last),
        *[f"time × {reading.time_scale:g}"] * (reading.time_scale != 1),
        *["no power control"] * (not reading.power_control),
    ]
    if path is None:
        fingerprint = hashlib.sha256(np.asarray(spec).tobytes()).hexdigest()
    else:
        fingerprint = repr((path.stat().st_size, path.stat().st_mtime_ns))
    return StoredDrops(variable, order, delays, reading, printable(", ".join(notes)), fingerprint)


def _paths_layout(
    contents: Contents, gain: Variable, delay: Variable, reading: Reading
) -> tuple[str, Reals]:
    path, parts = contents.path, not gain.is_complex
    if reading.axes is not None:
        raise LamafdError(f"{path} holds paths, whose axes are fixed. Leave out {option('axes')}.")
    shape = gain.shape[: len(gain.shape) - parts]
    if (
        len(shape) not in (4, 5)
        or (parts and gain.shape[-1] != 2)
        or delay.shape != (shape[0], *shape[2:4])
        or delay.is_complex
        or not gain.size
    ):
        raise LamafdError(
            f"{path}: {gain} and {delay} are no paths. Save gain as complex (drop, antenna, user, "
            "path), with any samples in time as a further axis, and delay as (drop, user, path)."
        )
    if shape[1] != reading.antennas or shape[2] < reading.users:
        raise LamafdError(
            f"{path} has {counted(shape[1], 'antenna')} and {counted(shape[2], 'user')}, but the "
            f"design needs {reading.antennas} and at least {reading.users}. Use "
            f"{setting(antennas=shape[1], users=min(shape[2], reading.users))}."
        )
    delays = np.asarray(delay[(slice(None),) * 3], float)
    if not np.isfinite(delays).all():
        raise LamafdError(f"{path}: {delay.name} is not finite. Give an unused path the gain 0.")
    # The median, since paths without gain may have any delay.
    if delays.any() and (usual := np.median(np.abs(delays[delays != 0]))) > _LONGEST_DELAY:
        raise LamafdError(f"{path}: {delay.name} is around {usual:.3g}. Give it in seconds.")
    return "nbuks"[: len(shape)] + "c" * parts, delays


def _responses_layout(
    contents: Contents, chosen: str | None, reading: Reading, listener: Listener
) -> tuple[Variable, str]:
    order = (reading.axes or "").lower()
    if not re.fullmatch("b+c?kn*s?u+", "".join(sorted(order))):
        raise LamafdError(
            f'{contents.path}: a design with input = "grid" needs channels with subcarriers. For '
            f"frequency responses, name the axes ({_GRID_LETTERS}), as in {option('axes', 'nbuk')}"
            "; Sionna's are nnbuusk. For paths, save the arrays gain and delay."
        )
    offered = [contents.named(chosen)] if chosen is not None else contents.variables.values()
    wanted = Wanted(reading.antennas, reading.users, re.sub("[ks]", "n", order))
    variable = find_channel(contents, offered, wanted, listener).variable
    if chosen is None:
        tell_of_others(contents, [variable], listener)
    if (subcarriers := size_of("k", order, variable.shape)) < PRB or not variable.size:
        raise LamafdError(
            f"{contents.path}: in the order {order}, {variable} has "
            f"{counted(subcarriers, 'subcarrier')}, and no whole PRB of {PRB}. Check "
            f"{option('axes')}."
        )
    return variable, order
