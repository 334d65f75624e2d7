"""Rounds values into their named formats, and keeps the record of doing so."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from lamafd._arrays import Bools
from lamafd._bittrue.fixed import Complex, Fixed, narrow
from lamafd._spec.core import Core
from lamafd._spec.design import Design, core_of
from lamafd._spec.signals import SIGNALS

Value = TypeVar("Value", Fixed, Complex)

_MATRICES = ("gram", "a", "w")  # a row belongs to one user


@dataclass
class Record:
    """What happened in one run of the model."""

    signals: dict[str, Fixed | Complex] | None = None  # by path, when tracing
    saturations: Counter[str] = field(default_factory=Counter)  # real values, by signal
    saturated: Bools = field(default_factory=lambda: np.zeros((), dtype=bool))  # (..., U)


@dataclass(frozen=True)
class Datapath:
    """A place in the model, such as "cluster0.iteration2."."""

    design: Design
    record: Record = field(default_factory=Record)
    prefix: str = ""

    @property
    def core(self) -> Core:
        return core_of(self.design)

    def inside(self, scope: str) -> "Datapath":
        return replace(self, prefix=f"{self.prefix}{scope}.")

    def narrow(self, name: str, exact: Value) -> Value:
        """The signal `name`: `exact`, rounded and saturated into its format."""
        if isinstance(exact, Complex):
            parts = Complex(self._narrow(name, exact.re), self._narrow(name, exact.im))
            return self.traced(name, parts)
        return self.traced(name, self._narrow(name, exact))

    def traced(self, name: str, signal: Value) -> Value:
        if self.record.signals is not None:
            self.record.signals[self.prefix + name] = signal
        return signal

    def _narrow(self, name: str, exact: Fixed) -> Fixed:
        signal, clipped = narrow(exact, self.core.formats[name])
        count = int(np.count_nonzero(clipped))
        self.record.saturations[name] += count
        if count and SIGNALS[name].flagged:
            users = clipped.any(axis=-1) if name in _MATRICES else clipped
            self.record.saturated = self.record.saturated | users
        return signal
