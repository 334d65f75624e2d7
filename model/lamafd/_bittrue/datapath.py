"""Rounds values into their named formats, and logs the signals and their saturations."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from lamafd._arrays import Bools, Ints
from lamafd._bittrue.fixed import Complex, Fixed, Value, narrow
from lamafd._spec.core import Core
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.signals import SIGNALS

_MATRICES = ("gram", "a", "w", "factor", "ratio")  # a row belongs to one user


@dataclass
class RunLog:
    """What happened in one run of the model."""

    signals: dict[str, Fixed | Complex] | None = None  # by path, when tracing
    saturations: Counter[str] = field(default_factory=Counter)  # real values, by signal
    saturated: Bools = field(default_factory=lambda: np.zeros((), dtype=bool))  # (..., U)


@dataclass(frozen=True)
class Datapath:
    """A scope in the model, such as "cluster0.iteration2."."""

    design: Design
    record: RunLog = field(default_factory=RunLog)
    prefix: str = ""
    joins: bool = True  # a saturation that affects every user flags every user
    rotation: Complex | None = None  # (..., U), by which each user's QAM symbol arrives turned

    @property
    def core(self) -> Core:
        return core_of(self.design)

    def inside(self, scope: str) -> "Datapath":
        return replace(self, prefix=f"{self.prefix}{scope}.")

    def apart(self) -> "Datapath":
        """The same scope, with flags of its own that do not reach the output."""
        return replace(self, record=RunLog(self.record.signals, self.record.saturations))

    def flag(self, users: Bools) -> None:
        self.record.saturated = self.record.saturated | users

    def flag_all_if_any(self, other: "Datapath") -> None:
        self.flag(np.asarray(np.atleast_1d(other.record.saturated).any(axis=-1, keepdims=True)))

    def narrow(self, name: str, exact: Value, exponent: Ints | int = 0) -> Value:
        """The signal `name`: exact × 2^exponent, rounded and saturated into its format."""
        if isinstance(exact, Complex):
            re, im = (self._narrow(name, part, exponent) for part in (exact.re, exact.im))
            return self.traced(name, Complex(re, im))
        return self.traced(name, self._narrow(name, exact, exponent))

    def traced(self, name: str, signal: Value) -> Value:
        if self.record.signals is not None:
            self.record.signals[self.prefix + name] = signal
        return signal

    def _narrow(self, name: str, exact: Fixed, exponent: Ints | int) -> Fixed:
        signal, clipped = narrow(exact, self.core.formats[name], exponent)
        count = int(np.count_nonzero(clipped))
        self.record.saturations[name] += count
        if count and SIGNALS[name].flagged:
            users = clipped.any(axis=-1) if name in _MATRICES else clipped
            joint = self.joins and name in equalizer_of(self.design).joint_signals
            self.flag(np.asarray(users.any(axis=-1, keepdims=True) if joint else users))
        return signal
