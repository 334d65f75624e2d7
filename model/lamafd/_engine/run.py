"""Hands NumPy arrays to the compiled engine."""

import ctypes
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._bittrue import tables
from lamafd._bittrue.fixed import quantise
from lamafd._spec.design import Design
from lamafd._spec.formats import Format
from lamafd._spec.signals import aligned_sums

_DOUBLE_BITS = 52  # one less than a double holds, which leaves room to add a half
_SHORT_OPERAND_BITS, _SHORT_SUM_BITS = 15, 32
_LEAST_SHARE = 100_000  # input values that repay starting a thread
_SHARES_PER_THREAD = 4  # so that a busy core does not hold up the rest


class _Job(ctypes.Structure):
    """Job in datapath.hpp."""

    _fields_ = [
        (name, kind)
        for kind, names in (
            (ctypes.c_int64, "antennas users clusters iterations tracked short_pairs index_bits"),
            (ctypes.c_int64, "evidence_bits vectors_per_channel"),
            (ctypes.c_double, "b_cap llr_scale"),
            (ctypes.c_void_p, "formats cluster_sizes nominal_gains nominal_ws"),
            (ctypes.c_void_p, "reciprocal_table mean_table var_table"),
            (ctypes.c_void_p, "h y n0 z variance llr saturated"),
        )
        for name in names.split()
    ]


@dataclass(frozen=True)
class Results:
    z: Complexes
    variance: Reals
    llr: Reals
    saturated: Bools
    saturations: dict[str, int]


def run_engine(
    engine: ctypes.CDLL, design: Design, h: Complexes, y: Complexes, n0: Reals, jobs: int
) -> Results | None:
    """The bit-true results for y (..., B), or None for what the engine leaves to the model.

    That is sums too wide for a double, and vectors that do not follow their channel in memory.
    """
    signals = tuple(engine.lamafd_signals().decode().split(", "))
    batch = y.shape[:-1]
    channels = (1,) * (len(batch) - h.ndim + 2) + h.shape[:-2]
    per_channel = _vectors_per_channel(batch, channels, n0.shape)
    constants = _constants(design, signals)
    if constants is None or not per_channel:
        return None

    rounded_n0, n0_clipped = quantise(n0, design._formats["n0"])
    least_n0 = np.maximum(rounded_n0.value, rounded_n0.format.lsb)
    shape = (*batch, design.users)
    z, variance, llr = np.empty(shape, complex), np.empty(shape), np.empty((*shape, 2))
    saturated = np.empty(shape, bool)
    inputs = {"h": h, "y": y, "n0": np.broadcast_to(least_n0, channels)}
    values = {
        **constants,
        **{name: np.ascontiguousarray(array) for name, array in inputs.items()},
        **{"z": z, "variance": variance, "llr": llr, "saturated": saturated},
    }
    job = _Job(
        vectors_per_channel=per_channel,
        **{key: v.ctypes.data if isinstance(v, np.ndarray) else v for key, v in values.items()},
    )

    def share(ends: tuple[int, int]) -> NDArray[np.int64]:
        counts = np.zeros(len(signals), np.int64)
        if not engine.lamafd_run(ctypes.byref(job), *ends, counts.ctypes.data):
            raise MemoryError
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
    saturations = {"n0": int(n0_clipped.sum()), **dict(zip(signals, counts.tolist(), strict=True))}
    return Results(z, variance, llr, saturated, saturations)


def _vectors_per_channel(
    batch: tuple[int, ...], channels: tuple[int, ...], n0: tuple[int, ...]
) -> int:
    """0 unless H and n0 are shared along the last axes only."""
    own = max((axis + 1 for axis, size in enumerate(channels) if size != 1), default=0)
    regular = channels[:own] == batch[:own] and np.broadcast_shapes(n0, channels) == channels
    return math.prod(batch[own:]) if regular and all(batch) else 0


def _limits(fmt: Format) -> list[float]:
    """Format in datapath.hpp."""
    lsb = fmt.lsb
    return [lsb, 1 / lsb, lsb / 2, 1.5 * 2**52 * lsb, fmt.min_raw * lsb, fmt.max_raw * lsb]


@lru_cache(maxsize=64)
def _constants(design: Design, signals: tuple[str, ...]) -> dict[str, Any] | None:
    f, sizes = design._formats, design.cluster_sizes
    terms = {
        ("h", "h"): 2 * max(sizes),
        ("h", "y"): 2 * max(sizes),
        ("a", "s"): 2 * design.users,
        ("w", "var"): design.users,
    }
    widest_sum = max((f[a] * f[b]).summed(count).width for (a, b), count in terms.items())
    widest_operand = max(f[name].width for pair in terms for name in pair)
    if (
        max(widest_sum, *(fmt.width for fmt in aligned_sums(f, design.users).values()))
        > _DOUBLE_BITS
    ):
        return None
    mean, var = tables.denoiser_tables(design)
    return {
        "antennas": design.antennas,
        "users": design.users,
        "clusters": len(sizes),
        "iterations": design._stages,
        "tracked": design._tracked,
        "short_pairs": widest_operand <= _SHORT_OPERAND_BITS and widest_sum < _SHORT_SUM_BITS,
        "index_bits": f["reciprocal_index"].width,
        "evidence_bits": f["evidence"].width,
        "b_cap": float(tables.b_cap(design).value),
        "llr_scale": float(tables.LLR_SCALE.value),
        "formats": np.array([_limits(f[name]) for name in signals]),
        "cluster_sizes": np.array(sizes, np.int64),
        "nominal_gains": np.array([tables.nominal_gain(design, size).value for size in sizes]),
        "nominal_ws": np.array([tables.nominal_w(design, size).value for size in sizes]),
        "reciprocal_table": tables.reciprocal_table(design).value,
        "mean_table": mean.value,
        "var_table": var.value,
    }
