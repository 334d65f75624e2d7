"""Stimulus that was recorded: H, y and N0 from one file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._caller import setting
from lamafd._channels.axes import Wanted
from lamafd._channels.capture_modulations import MODULATION_NAMES, recorded_codes
from lamafd._channels.files import find_channel, layout, tell_of_others
from lamafd._channels.sources import column_norms, divided
from lamafd._channels.stack import Stack
from lamafd._channels.value_checks import heard_columns, tell_if_real, tell_of_values, zero_columns
from lamafd._channels.variables import Contents, Variable, own_name, split_spec
from lamafd._errors import NOBODY, LamafdError, Listener, printable, some
from lamafd._spec.uplink import live_users

# With the names that Sionna's and MATLAB's examples give them.
_NAMES = {"H": ("h_freq",), "y": (), "N0": ("no", "noise_var", "noisevar", "nvar")}
_SAMPLED_CHANNELS, _LEAST_NOISE_SAMPLES = 20, 12
_NOISE_DOUBT_DB, _NO_NOISE = 8, 1e-6
_POWER_DOUBT_DB, _FALSE_ALARM = 2, 1e-4  # so that a boost of 3 dB in the pilots shows

Channel = tuple[Complexes, Complexes, float]  # h (B, U), y (N, B) and n0


@dataclass(frozen=True, eq=False)
class Capture:
    h: Complexes | Stack  # (K, B, U)
    y: Complexes | Stack  # (K, B, N)
    n0: Reals  # (K,)
    description: str
    modulation: Ints | None = None  # (K, U), as codes

    @property
    def vectors_per_channel(self) -> int:
        return self.y.shape[2]

    @property
    def vectors(self) -> int:
        return len(self.n0) * self.vectors_per_channel

    def channel(self, number: int) -> Channel:
        """With the gain that gives H's live columns a mean energy of 1."""
        h = self.h[number]
        norm = column_norms(h, each=False)
        with np.errstate(over="ignore", invalid="ignore"):
            y, n0 = divided(self.y[number].T, norm), float(self.n0[number] / norm / norm)
        if not (np.abs(y).max() < 1e12 and n0 < 1e12):
            raise LamafdError(
                f"in channel {number} of the capture, y or N0 is over 10¹² times H. "
                "Save them on one scale, so that y = H s + n."
            )
        return divided(h, norm), y, n0

    def sample(self, most: int) -> list[Channel]:
        """Channels from all over the capture, each with its live columns alone."""
        numbers = np.linspace(0, len(self.n0) - 1, min(len(self.n0), most)).round()
        channels = (self.channel(int(number)) for number in numbers)
        return [(h[:, live_users(h)], y, n0) for h, y, n0 in channels if h.any()]


def load_capture(
    spec: Path,
    antennas: int,
    users: int,
    axes: str | None,
    listener: Listener = NOBODY,
    with_modulations: bool = True,
) -> Capture:
    """`spec` is FILE or FILE:STRUCT. `axes` is the order of H, from which y's and N0's follow."""
    path, within = split_spec(str(spec))
    wanted, contents = Wanted(antennas, users, axes), Contents.of(path)
    h, y, n0 = (_named(contents, within, name) for name in _NAMES)
    channels = find_channel(contents, [h], wanted, listener)
    if channels.shape[2] != users:
        raise LamafdError(
            f"{path}: {h} has more than {users} users. Match it with {setting(users=...)}"
        )
    samples = _samples(path, y, channels)
    description = printable(
        f"capture {path.name}, with H as {layout(channels, users)}; one gain for each channel, to "
        "a mean energy of 1 in its live columns, or less where the noise or one user would clip; "
        "floating point's decisions stand in for the symbols sent"
    )
    offered = [
        each
        for each in contents.besides([])
        if with_modulations and _is_inside(each.name, within)
        if own_name(each.name) in MODULATION_NAMES
    ]
    codes = recorded_codes(path, offered, channels, listener)
    powers = _powers(path, n0, channels)
    capture = Capture(channels.loaded(), samples.loaded(), powers, description, codes)
    used = [Variable(each.name, ()) for each in offered if codes is not None]
    tell_of_others(contents, [h, y, n0, *used], listener)
    if idle := zero_columns(channels, heard_columns(channels, capture.h, listener)):
        listener.note(f"{idle}. They stay in the capture, as idle layers.")
    if silent := zero_columns(samples, heard_columns(samples, capture.y, listener)):
        listener.warn(f"{silent}. They stay in the capture.")
    tell_of_values(contents, channels, capture.h[0], listener)
    tell_if_real(contents, samples, capture.y[0], listener)
    sampled = capture.sample(_SAMPLED_CHANNELS)
    if doubt := _noise_doubt(sampled) or _power_doubt(sampled):
        listener.warn(f"{path}: {doubt}")
    return capture


def _is_inside(name: str, within: str | None) -> bool:
    return within is None or name.startswith((f"{within}.", f"{within}/"))


def _named(contents: Contents, within: str | None, name: str) -> Variable:
    inside = [each for key, each in contents.variables.items() if _is_inside(key, within)]
    for alias in (name.lower(), *_NAMES[name]):
        if found := [variable for variable in inside if own_name(variable.name) == alias]:
            break
    if len(found) != 1:
        held = some([*contents.variables.values(), *contents.unread.values()], 20)
        remedy = "Name their struct or group, as in FILE:slot1" if found else "Save them so"
        raise LamafdError(
            f"{contents.path} must hold one H, one y and one N0, but has {len(found)} named "
            f"{name}{f' in {within}' if within else ''}. It holds: {held}. {remedy}."
        )
    return found[0]


def _without_ones(sizes: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(size for size in sizes if size > 1)


def _sample_stacks(y: Variable, channels: Stack) -> Iterator[Stack]:
    """y has the antennas, H's other axes and perhaps one of vectors, which a stack calls u."""
    axes, own = range(len(y.shape)), channels.order
    parts: list[int | None] = [None]
    if "c" in own and not y.is_complex:
        parts = [axes[-1] if own[-1] == "c" else own.index("c")] if axes else []
    lengths = {1, own.count("b")}
    runs = [axes[first : first + length] for first in axes for length in lengths]
    for b, c, v in product(dict.fromkeys(runs), parts, (None, *axes)):
        if v is None or (v not in (c, *b) and y.shape[v] > 1):
            letters = {v: "u", c: "c"} | dict.fromkeys(b, "b")
            stack = Stack(y, "".join(letters.get(axis, "n") for axis in axes))
            if (
                stack.shape[1] == channels.shape[1]
                and stack.sizes("c") == (() if c is None else (2,))
                and _without_ones(stack.sizes("n")) == _without_ones(channels.sizes("n"))
            ):
                yield stack


def _long_axes(stack: Stack) -> str:
    pairs = zip(stack.order, stack.variable.shape, strict=True)
    return "".join(axis for axis, size in pairs if size > 1 and axis != "c")


def _samples(path: Path, y: Variable, channels: Stack) -> Stack:
    fitting = list({_long_axes(each): each for each in _sample_stacks(y, channels)}.values())
    if len(fitting) > 1 and channels.shape[0] > 1:  # then y is taken to be laid out as H is
        step = -1 if channels.order.strip("c").startswith("n") else 1
        usual = [s for s in fitting if s.order.strip("c")[::step].rstrip("n") in ("bu", "b")]
        own = _long_axes(channels).replace("u", "")
        fitting = usual or [s for s in fitting if _long_axes(s).replace("u", "") == own]
    if len(fitting) != 1:
        raise LamafdError(
            f"{path}: the axes of {y} do not follow from {channels.variable}. Save H as (K, B, U) "
            "and y as (K, N, B), or H as (B, U, K) and y as (B, N, K), for K channels of N vectors."
        )
    return fitting[0]


def _noise_doubt(sampled: list[Channel]) -> str | None:
    """With more antennas than users, the part of y that H cannot explain is the noise."""
    ratios, samples = [], 0
    for h, y, n0 in sampled:
        if (spare := h.shape[0] - h.shape[1]) > 0:
            span = np.linalg.qr(h)[0]
            noise = np.sum(np.abs(y - y @ span.conj() @ span.T) ** 2) / (spare * len(y))
            ratios.append(max(noise, _NO_NOISE) / max(n0, _NO_NOISE))
            samples += spare * len(y)
    if samples < _LEAST_NOISE_SAMPLES:
        return None
    if abs(off_db := 10 * math.log10(np.mean(ratios))) <= _NOISE_DOUBT_DB:
        return None
    return (
        f"the part of y that H cannot explain is {abs(off_db):.0f} dB "
        f"{'above' if off_db > 0 else 'below'} N0. Check that y = H s + n with this H, neither "
        "conjugated nor reordered, and that N0 is the power of n on one antenna."
    )


def _power_doubt(sampled: list[Channel]) -> str | None:
    """Along a singular vector of H, symbols of unit energy give y the power σ² + N0."""
    from scipy.special import gammaincinv

    ratios = []
    for h, y, n0 in sampled:
        span, singular, _ = np.linalg.svd(h, full_matrices=False)
        expected = singular**2 + max(n0, _NO_NOISE)
        # Directions that hold mostly noise would only thin out the evidence.
        telling = singular**2 >= min(max(n0, _NO_NOISE), singular[0] ** 2)
        ratios.append((np.abs(y @ span.conj()) ** 2 / expected)[:, telling].ravel())
    if not ratios:
        return None
    ratio, count = float(np.concatenate(ratios).mean()), sum(map(len, ratios))
    low, high = gammaincinv(count, [_FALSE_ALARM, 1 - _FALSE_ALARM]) / count
    off_db = 10 * math.log10(max(ratio, 1e-30))
    if low < ratio < high or abs(off_db) <= _POWER_DOUBT_DB:
        return None
    return (
        f"the powers of H and y do not fit. Along H's columns, y is {abs(off_db):.0f} dB "
        f"{'stronger' if off_db > 0 else 'weaker'} than H and N0 predict, so H seems too "
        f"{'small' if off_db > 0 else 'large'}. Scale H so that y = H s + n for symbols of unit "
        "energy, and set an idle layer's column to 0."
    )


def _powers(path: Path, n0: Variable, channels: Stack) -> Reals:
    fits = _without_ones(n0.shape) in ((), _without_ones(channels.sizes("n")))
    values = n0[(slice(None),) * len(n0.shape)].ravel() if fits else np.array([math.nan])
    if np.iscomplexobj(values) or not np.all(np.isfinite(values) & (values >= 0)):
        raise LamafdError(
            f"{path}: {n0} is not the noise power. Give one number, or one for each of the "
            f"{channels.shape[0]} channels: real, finite, not negative and not in dB."
        )
    return np.broadcast_to(values.astype(float), channels.shape[:1])
