"""What clipped in a run of the bit-true model, with a sample of the vectors that it touched."""

import math
import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.signals import SIGNALS
from lamafd._spec.uplink import Uplink, live_users

INPUTS = ("h", "y", "n0")
# The core flags neither its inputs nor `spread`. The remaining signals saturate by design.
FAULTS = tuple(n for n, signal in SIGNALS.items() if signal.flagged or n in (*INPUTS, "spread"))
# Of those, these must grow with the signals that feed them.
FOLLOWERS = ("rough", "energy", "shortfall", "unbias", "excess", "rho", "variance", "link_z")
_MOST_VECTORS, _LEAST_VECTORS, _SAMPLED_VALUES = 256, 4, 2**17  # the last counts entries of H
_OWN_AXES = {"h": 2, "y": 1, "n0": 0, "modulation": 1, "rotation": 2}  # after the batch's


class Outputs(Protocol):
    @property
    def saturated(self) -> Bools: ...

    @property
    def saturations(self) -> Mapping[str, int]: ...


@dataclass(frozen=True)
class Sample:
    """Vectors along the first axis, each with its own channel and a random rank.

    The lowest ranks are kept, so the sum of two uniform samples is one too.
    """

    uplink: Uplink
    ranks: Reals

    def __add__(self, other: "Sample") -> "Sample":
        ranks = np.concatenate([self.ranks, other.ranks])
        kept = np.argsort(ranks)[: _sample_size(self.uplink.h)]
        joined: dict[str, Any] = {
            name: np.concatenate([values, getattr(other.uplink, name)])[kept]
            for name, values in _arrays(self.uplink).items()
        }
        return Sample(replace(self.uplink, **joined), ranks[kept])


@dataclass(frozen=True)
class Clipping:
    """The runs of one design add up. `Clipping()` is no run at all."""

    vectors: int = 0
    outputs: int = 0  # of live layers
    flagged: int = 0  # outputs with `saturated` set
    touched: int = 0  # vectors in which one of the FAULTS may have clipped
    counts: Counter[str] = field(default_factory=Counter)  # clipped values, by signal
    sample: Sample | None = None  # of the touched vectors

    @classmethod
    def of(cls, design: Design, uplink: Uplink, out: Outputs) -> "Clipping":
        counts = faults(out.saturations)
        live = np.broadcast_to(live_users(uplink.h), out.saturated.shape)
        sizes = math.prod(live.shape[:-1]), int(np.count_nonzero(live))
        if not counts:
            return cls(*sizes)
        flags = out.saturated & live
        touched = np.flatnonzero(flags.any(axis=-1) | _unflagged(design, uplink, counts))
        sample = _sample(uplink, touched) if len(touched) else None
        return cls(*sizes, int(np.count_nonzero(flags)), len(touched), counts, sample)

    def __add__(self, other: "Clipping") -> "Clipping":
        both = self.sample and other.sample and self.sample + other.sample
        return Clipping(
            self.vectors + other.vectors,
            self.outputs + other.outputs,
            self.flagged + other.flagged,
            self.touched + other.touched,
            self.counts + other.counts,
            both or self.sample or other.sample,
        )


def faults(saturations: Mapping[str, int]) -> Counter[str]:
    """The counts of those signals that are not meant to saturate, if they did."""
    return Counter({name: saturations[name] for name in FAULTS if saturations.get(name)})


def _unflagged(design: Design, uplink: Uplink, counts: Counter[str]) -> Bools:
    """The vectors with an input that clips. Where `spread` did is not known, so it may be any."""
    formats, touched = core_of(design).formats, np.array("spread" in counts)
    for name, axes in (("h", (-2, -1)), ("y", (-1,)), ("n0", ())):
        if name in counts:
            touched = touched | _beyond(getattr(uplink, name), formats[name]).any(axis=axes)
    return np.asarray(touched)


def _beyond(values: Reals | Complexes, fmt: Format) -> Bools:
    return np.asarray(np.maximum(abs(values.real), abs(values.imag)) > fmt.max_raw * fmt.lsb)


def _sample_size(h: Complexes) -> int:
    return min(max(_SAMPLED_VALUES // math.prod(h.shape[-2:]), _LEAST_VECTORS), _MOST_VECTORS)


def _sample(uplink: Uplink, touched: NDArray[np.intp]) -> Sample:
    # Seeded by the inputs: the same run gives the same sample, and another run other ranks.
    ranks = np.random.default_rng(zlib.crc32(uplink.y.flat[:64].tobytes())).random(len(touched))
    size = min(_sample_size(uplink.h), len(touched))
    kept = np.argpartition(ranks, size - 1)[:size]
    batch = (1, *uplink.y.shape[:-1])
    index = np.unravel_index(touched[kept], batch)

    def taken(values: NDArray[Any], own_axes: int) -> NDArray[Any]:
        shape = (*batch, *values.shape[values.ndim - own_axes :])
        return np.asarray(np.broadcast_to(values, shape)[index])

    arrays: dict[str, Any] = {
        name: taken(values, _OWN_AXES[name]) for name, values in _arrays(uplink).items()
    }
    return Sample(replace(uplink, **arrays), ranks[kept])


def _arrays(uplink: Uplink) -> dict[str, NDArray[Any]]:
    return {name: values for name in _OWN_AXES if (values := getattr(uplink, name)) is not None}
