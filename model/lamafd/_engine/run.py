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
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.signals import aligned_sums
from lamafd._spec.uplink import Uplink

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
            (ctypes.c_int64, "pooled most_code denoiser_entries log_rho_fraction log_rho_offset"),
            (ctypes.c_int64, "vectors_per_channel"),
            (ctypes.c_double, "b_cap damping"),
            (ctypes.c_void_p, "formats first_antennas cluster_sizes nominal_gains nominal_ws"),
            (ctypes.c_void_p, "reciprocal_table evidence_scales spacing_scales denoiser_table"),
            (ctypes.c_void_p, "h y n0 modulation z variance llr saturated"),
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


def run_engine(engine: ctypes.CDLL, design: Design, uplink: Uplink, jobs: int) -> Results | None:
    """The bit-true results, or None for what the engine leaves to the model.

    That is sums too wide for a double, and vectors that do not follow their channel in memory.
    """
    core = core_of(design)
    signals = tuple(engine.lamafd_signals().decode().split(", "))
    h, y, n0, codes = uplink.h, uplink.y, uplink.n0, uplink.modulation
    batch = y.shape[:-1]
    channels = (1,) * (len(batch) - h.ndim + 2) + h.shape[:-2]
    per_channel = _vectors_per_channel(batch, channels, n0.shape, codes.shape[:-1])
    constants = _constants(design, signals, uplink.active)
    if constants is None or not per_channel:
        return None

    rounded_n0, n0_clipped = quantise(n0, core.formats["n0"])
    least_n0 = np.maximum(rounded_n0.value, rounded_n0.format.lsb)
    shape = (*batch, design.users)
    z, variance, saturated = np.empty(shape, complex), np.empty(shape), np.empty(shape, bool)
    llr = np.empty((*shape, core.constellation.bits))
    inputs = {"h": h, "y": y, "n0": np.broadcast_to(least_n0, channels)}
    inputs["modulation"] = np.broadcast_to(codes.astype(np.int8), (*channels, design.users))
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
    batch: tuple[int, ...], channels: tuple[int, ...], *settings: tuple[int, ...]
) -> int:
    """0 unless H and its `settings` are shared along the last axes only."""
    own = max((axis + 1 for axis, size in enumerate(channels) if size != 1), default=0)
    regular = channels[:own] == batch[:own] and np.broadcast_shapes(*settings, channels) == channels
    return math.prod(batch[own:]) if regular and all(batch) else 0


def _limits(fmt: Format) -> list[float]:
    """Format in datapath.hpp."""
    lsb = fmt.lsb
    return [lsb, 1 / lsb, lsb / 2, 1.5 * 2**52 * lsb, fmt.min_raw * lsb, fmt.max_raw * lsb]


@lru_cache(maxsize=64)
def _constants(
    design: Design, signals: tuple[str, ...], active: tuple[int, ...]
) -> dict[str, Any] | None:
    core = core_of(design)
    f, sizes = (
        core.formats,
        np.array([design.cluster_sizes[c] for c in active], np.int64),
    )
    terms = {
        ("h", "h"): 2 * int(sizes.max()),
        ("h", "y"): 2 * int(sizes.max()),
        ("a", "s"): 2 * design.users,
        ("w", "var"): design.users,
    }
    widest_sum = max((f[a] * f[b]).summed(count).width for (a, b), count in terms.items())
    widest_operand = max(f[name].width for pair in terms for name in pair)
    aligned = aligned_sums(f, design.users, len(core.equalizer_sizes))
    if max(widest_sum, *(fmt.width for fmt in aligned.values())) > _DOUBLE_BITS:
        return None
    mean, var = tables.denoiser_tables(design)
    evidence_scales, spacing_scales = tables.llr_constants(design)
    equalizer_sizes, theta = (
        sizes.sum(keepdims=True) if core.pooled else sizes,
        tables.damping(design),
    )
    return {
        "antennas": design.antennas,
        "users": design.users,
        "clusters": len(sizes),
        "iterations": core.stages,
        "tracked": core.tracked,
        "short_pairs": widest_operand <= _SHORT_OPERAND_BITS and widest_sum < _SHORT_SUM_BITS,
        "index_bits": f["reciprocal_index"].width,
        "pooled": core.pooled,
        "most_code": core.constellation.code,
        "denoiser_entries": mean.raw.size,
        "log_rho_fraction": f["log_rho"].fraction,
        "log_rho_offset": tables.LOG_RHO_OFFSET,
        "b_cap": float(tables.b_cap(design).value),
        "damping": float(theta.value) if theta else 1.0,
        "formats": np.array([_limits(f[name]) for name in signals]),
        "first_antennas": np.array([core.cluster_rows[c].start for c in active], np.int64),
        "cluster_sizes": sizes,
        "nominal_gains": tables.nominal_gain(design, equalizer_sizes).value,
        "nominal_ws": tables.nominal_w(design, equalizer_sizes).value,
        "reciprocal_table": tables.reciprocal_table(design).value,
        "denoiser_table": var.raw << 32 | mean.raw,
        "evidence_scales": evidence_scales.value,
        "spacing_scales": spacing_scales.value,
    }
