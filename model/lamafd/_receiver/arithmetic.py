"""The estimator is written once, for both of these arithmetics.

Bit-true values are doubles too: each is an integer times a power of two, and no sum or product
between two roundings has more than 53 bits, so they are exact. A quotient is rounded correctly.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamafd._arrays import Complexes, Reals
from lamafd._spec.formats import Format

Trace = dict[str, tuple[Reals | Complexes, Format]]
_OCTAVES, _LOG_OF_0 = Format(True, 8, 0), -120


@dataclass(frozen=True)
class Floating:
    """Rounds nothing."""

    def inside(self, scope: str) -> Self:
        return self

    def narrow(self, name: str, exact: ArrayLike, label: str = "") -> NDArray[Any]:
        """The signal `name`. A trace calls it `label.name`, where one scope has several."""
        return np.asarray(exact)

    def constant(self, name: str, exact: ArrayLike) -> Reals:
        """An entry of a table, in the format of the signal `name`."""
        return np.asarray(exact, float)

    def traced(
        self, name: str, values: ArrayLike, label: str = "", fmt: Format | None = None
    ) -> None:
        """Only a bit-true run has a trace."""

    def unit(self, name: str) -> float:
        """The largest power of two, up to 1, that the signal holds."""
        return 1.0

    def log2(self, exact: ArrayLike, label: str = "") -> Reals:
        """Of a power. That of 0 is below any other."""
        return np.asarray(np.log2(np.maximum(exact, 2.0**_LOG_OF_0)))

    def phasor(self, turns: ArrayLike, label: str) -> Complexes:
        return np.asarray(np.exp(2j * np.pi * np.asarray(turns)))


@dataclass(frozen=True)
class BitTrue(Floating):
    formats: dict[str, Format]
    trace: Trace | None = None
    saturations: Counter[str] = field(default_factory=Counter)
    prefix: str = ""

    def inside(self, scope: str) -> Self:
        return replace(self, prefix=f"{self.prefix}{scope}.")

    def traced(
        self, name: str, values: ArrayLike, label: str = "", fmt: Format | None = None
    ) -> None:
        if self.trace is not None:
            path = f"{self.prefix}{label}{'.' * bool(label)}{name}"
            self.trace[path] = np.array(values), fmt or self.formats[name]

    def narrow(self, name: str, exact: ArrayLike, label: str = "") -> NDArray[Any]:
        values, clipped = _rounded(exact, self.formats[name])
        self.saturations[name] += clipped
        self.traced(name, values, label)
        return values

    def constant(self, name: str, exact: ArrayLike) -> Reals:
        return _rounded(exact, self.formats[name])[0]

    def unit(self, name: str) -> float:
        return 2.0 ** min(self.formats[name].integer - 1, 0)

    def log2(self, exact: ArrayLike, label: str = "") -> Reals:
        """The bits after the leading 1 address a table. The result has as many fraction bits."""
        fmt = self.formats["prb_noise"]
        fraction, octaves = np.frexp(np.maximum(exact, 2.0**_LOG_OF_0))
        index = np.floor((2 * fraction - 1) / fmt.lsb)
        if label:
            self.traced("prb_noise", index * fmt.lsb, label)
            self.traced("prb_noise_exponent", octaves - 1.0, label, _OCTAVES)
        return np.asarray(octaves - 1 + logarithms(fmt)[index.astype(int)])

    def phasor(self, turns: ArrayLike, label: str) -> Complexes:
        address = self.formats["phase_index"]
        table = phasors(address.width, self.formats["phasor"])
        index = np.floor(np.asarray(turns) * len(table) + 0.5).astype(np.int64) % len(table)
        self.traced("phase_index", index * address.lsb % 1, label)
        self.traced("phasor", entries := table[index], label)
        return entries


def _rounded(exact: ArrayLike, fmt: Format) -> tuple[NDArray[Any], int]:
    """To the nearest value, with ties toward +∞. Also how many real values saturated."""
    values = np.asarray(np.multiply(exact, 2.0**fmt.fraction, order="C"))
    parts = values.reshape(-1).view(float)
    np.floor(np.add(parts, 0.5, out=parts), out=parts)
    clipped = 0
    if parts.min(initial=0) < fmt.min_raw or parts.max(initial=0) > fmt.max_raw:
        clipped = int(np.count_nonzero((parts < fmt.min_raw) | (parts > fmt.max_raw)))
        np.clip(parts, fmt.min_raw, fmt.max_raw, out=parts)
    parts *= fmt.lsb
    return values, clipped


@cache
def logarithms(fmt: Format) -> Reals:
    """Of the mantissas from 1 up to 2, each in the middle of its step."""
    middles = 1 + (np.arange(1 << fmt.width) + 0.5) * fmt.lsb
    return _rounded(np.log2(middles), fmt)[0]


@cache
def phasors(address_width: int, fmt: Format) -> Complexes:
    """A whole turn, from the table of its first quarter."""
    entries = 1 << address_width
    quarter, _ = _rounded(np.exp(0.5j * np.pi * np.arange(entries) / entries), fmt)
    return np.concatenate([quarter * sign for sign in (1, 1j, -1, -1j)])
