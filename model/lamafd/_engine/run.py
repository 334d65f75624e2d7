"""Hands NumPy arrays to the compiled engine."""

import ctypes
import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._bittrue.fixed import quantise
from lamafd._engine.settings import engine_settings
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.uplink import Uplink

_LEAST_SHARE = 100_000  # input values that repay starting a thread
_SHARES_PER_THREAD = 4  # so that a busy core does not hold up the rest


class _Values:
    """Named arrays, as job.hpp reads them. A complex number is two doubles."""

    def __init__(self, values: Mapping[str, ArrayLike]) -> None:
        self._arrays = [np.ascontiguousarray(value) for value in values.values()]
        self.addresses = [array.ctypes.data for array in self._arrays]
        types = [array.real.dtype.str[1:] for array in self._arrays]
        self.labels = "".join(f"{n} {t}\n" for n, t in zip(values, types, strict=True)).encode()


@dataclass(frozen=True)
class Results:
    z: Complexes
    variance: Reals
    llr: Reals
    saturated: Bools
    saturations: dict[str, int]


def run_engine(engine: ctypes.CDLL, design: Design, uplink: Uplink, jobs: int) -> Results | None:
    """The bit-true results, or None for what the engine leaves to the model.

    That is sums too wide for a double, and vectors that do not follow their channel in memory.
    """
    core = core_of(design)
    h, y, n0, codes = uplink.h, uplink.y, uplink.n0, uplink.modulation
    batch = y.shape[:-1]
    channels = (1,) * (len(batch) - h.ndim + 2) + h.shape[:-2]
    per_channel = _vectors_per_channel(batch, channels, n0.shape, codes.shape[:-1])
    constants = _constants(design, uplink.active)
    if constants is None or not per_channel:
        return None

    rounded_n0, n0_clipped = quantise(n0, core.formats["n0"])
    least_n0 = np.maximum(rounded_n0.value, rounded_n0.format.lsb)
    shape = (*batch, design.users)
    z, variance, saturated = np.empty(shape, complex), np.empty(shape), np.zeros(shape, bool)
    llr = np.empty((*shape, core.constellation.bits))
    data = _Values(
        {
            "vectors_per_channel": per_channel,
            "h": h,
            "y": y,
            "n0": np.broadcast_to(least_n0, channels),
            "modulation": np.broadcast_to(codes.astype(np.int8), (*channels, design.users)),
            **_rotation(design, uplink),
            "z": z,
            "variance": variance,
            "llr": llr,
            "saturated": saturated,
        }
    )
    algorithm, labels = equalizer_of(design).algorithm.encode(), constants.labels + data.labels
    addresses = np.array(constants.addresses + data.addresses, np.uintp)
    signals = engine.lamafd_signals().decode().split(", ")

    def share(ends: tuple[int, int]) -> NDArray[np.int64]:
        counts = np.zeros(len(signals), np.int64)
        fault = engine.lamafd_run(
            algorithm, labels, addresses.ctypes.data, *ends, counts.ctypes.data
        )
        if fault == b"out of memory":
            raise MemoryError
        if fault:
            raise RuntimeError(f"the engine and its settings disagree: {fault.decode()}")
        return counts

    vectors, shares = (
        math.prod(batch),
        min((h.size + y.size) // _LEAST_SHARE, jobs * _SHARES_PER_THREAD),
    )
    if jobs == 1 or shares < 2:
        counts = share((0, vectors))
    else:
        with ThreadPoolExecutor(jobs) as threads:
            cuts = [vectors * index // shares for index in range(shares + 1)]
            counts = np.sum(list(threads.map(share, pairwise(cuts))), axis=0)
    counted = {"n0": int(n0_clipped.sum()), **dict(zip(signals, counts.tolist(), strict=True))}
    saturations = {name: count for name, count in counted.items() if name in core.formats}
    return Results(z, variance, llr, saturated, saturations)


def _rotation(design: Design, uplink: Uplink) -> dict[str, ArrayLike]:
    """The active equalizers' phasors. They repeat along the leading axes that they lack."""
    if uplink.rotation is None:
        return {}
    core, batch = core_of(design), uplink.y.shape[:-1]
    fmt, period = core.formats["phasor"], batch[len(batch) + 2 - uplink.rotation.ndim :]
    re, im = (quantise(part, fmt)[0].value for part in (uplink.rotation.real, uplink.rotation.imag))
    phasors = np.broadcast_to(re + 1j * im, (*period, len(core.equalizer_sizes), design.users))
    return {
        "rotation": phasors if core.pd else phasors[..., uplink.active, :],
        "rotation_period": math.prod(period),
    }


def _vectors_per_channel(
    batch: tuple[int, ...], channels: tuple[int, ...], *settings: tuple[int, ...]
) -> int:
    """0 unless H and its `settings` are shared along the last axes only."""
    own = max((axis + 1 for axis, size in enumerate(channels) if size != 1), default=0)
    regular = channels[:own] == batch[:own] and np.broadcast_shapes(*settings, channels) == channels
    return math.prod(batch[own:]) if regular and all(batch) else 0


@lru_cache(maxsize=64)
def _constants(design: Design, active: tuple[int, ...]) -> _Values | None:
    settings = engine_settings(design, active)
    return _Values(settings) if settings else None
