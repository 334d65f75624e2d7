"""Stimulus that was recorded: H, y and N0 from one file."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._channels.files import find_channel, layout
from lamafd._channels.sources import column_norms, divided
from lamafd._channels.stack import Stack
from lamafd._channels.variables import Variable, list_variables
from lamafd._errors import LamafdError


@dataclass(frozen=True, eq=False)
class Capture:
    h: Complexes | Stack  # (K, B, U)
    y: Complexes | Stack  # (K, B, N)
    n0: Reals  # (K,)
    description: str

    @property
    def vectors_per_channel(self) -> int:
        return self.y.shape[2]

    @property
    def vectors(self) -> int:
        return len(self.n0) * self.vectors_per_channel

    def channel(self, number: int) -> tuple[Complexes, Complexes, float]:
        """h (B, U), y (N, B) and n0, with the one gain that gives H a mean column energy of 1."""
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


def load_capture(path: Path, antennas: int, users: int, axes: str | None) -> Capture:
    """`axes` is the order of H. Those of y and N0 follow from it."""
    variables = list_variables(path)
    h, y, n0 = (_named(path, variables, name) for name in ("H", "y", "N0"))
    channels = find_channel(path, {h.name: h}, antennas, users, axes)
    if channels.shape[2] != users:
        raise LamafdError(f"{path}: {h} has more than {users} users. Match it with --set users=…")
    samples = _samples(path, y, channels)
    description = (
        f"capture {path.name}, with H as {layout(channels, users)}; one gain for each channel, to "
        "a mean column energy of 1; floating point's decisions stand in for the symbols sent"
    )
    return Capture(channels.loaded(), samples.loaded(), _powers(path, n0, channels), description)


def _named(path: Path, variables: dict[str, Variable], name: str) -> Variable:
    found = [each for key, each in variables.items() if re.fullmatch(f"(?i)(.*[/.])?{name}", key)]
    if len(found) != 1:
        listed = ", ".join(map(str, variables.values())) or "no numbers"
        raise LamafdError(
            f"{path} must hold one H, one y and one N0, but has {len(found)} named {name}. "
            f"It holds: {listed}. Save them under those names."
        )
    return found[0]


def _without_ones(sizes: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(size for size in sizes if size > 1)


def _samples(path: Path, y: Variable, channels: Stack) -> Stack:
    """y has the antennas, H's other axes and perhaps one of vectors, which a stack calls u."""
    first, last = ("c" * (end == "c") for end in (channels.order[0], channels.order[-1]))
    count = len(y.shape) - len(first + last)
    stacks = [
        Stack(y, first + "".join({v: "u", b: "b"}.get(axis, "n") for axis in range(count)) + last)
        for b in range(count)
        for v in (
            None,
            *(axis for axis in range(count) if axis != b and y.shape[len(first) + axis] > 1),
        )
    ]
    fitting = [
        stack.order
        for stack in stacks
        if stack.sizes("b") == channels.sizes("b")
        and stack.sizes("c") == channels.sizes("c")
        and _without_ones(stack.sizes("n")) == _without_ones(channels.sizes("n"))
    ]
    if len(fitting) > 1 and channels.shape[0] > 1:  # then y is taken to be laid out as H is
        channels_first = channels.order.strip("c").startswith("n")
        usual = [order.strip("c")[:: -1 if channels_first else 1] for order in fitting]
        fitting = [
            o for o, turned in zip(fitting, usual, strict=True) if turned.rstrip("n") in ("bu", "b")
        ]
    if len(fitting) != 1:
        raise LamafdError(
            f"{path}: the axes of {y} do not follow from {channels.variable}. Save H as (K, B, U) "
            "and y as (K, N, B), or H as (B, U, K) and y as (B, N, K), for K channels of N vectors."
        )
    return Stack(y, fitting[0])


def _powers(path: Path, n0: Variable, channels: Stack) -> Reals:
    fits = _without_ones(n0.shape) in ((), _without_ones(channels.sizes("n")))
    values = n0[(slice(None),) * len(n0.shape)].ravel() if fits else np.array([math.nan])
    if np.iscomplexobj(values) or not np.all(np.isfinite(values) & (values >= 0)):
        raise LamafdError(
            f"{path}: {n0} is not the noise power. Give one number, or one for each of the "
            f"{channels.shape[0]} channels: real, finite, not negative and not in dB."
        )
    return np.broadcast_to(values.astype(float), channels.shape[:1])
