"""What the engine is told of a design. The C++ asks for each value by the name that it has here."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lamafd._arrays import Ints
from lamafd._bittrue import tables
from lamafd._spec.default_formats import aligned_sums
from lamafd._spec.design import Design, core_of, equalizer_of

_DOUBLE_BITS = 52  # one less than a double holds, which leaves room to add a half
_SHORT_OPERAND_BITS, _SHORT_SUM_BITS = 15, 32


@dataclass(frozen=True)
class _Needs:
    """Of one equalizer."""

    products: dict[tuple[str, str], int]  # the operands of each matrix product, and its terms
    settings: dict[str, ArrayLike]


def engine_settings(design: Design, active: tuple[int, ...]) -> dict[str, ArrayLike] | None:
    """None if a sum is too wide for a double."""
    core = core_of(design)
    f = core.formats
    sizes = np.array([design.cluster_sizes[c] for c in active], np.int64)
    equalizer_sizes = sizes.sum(keepdims=True) if core.pooled else sizes
    if equalizer_of(design).algorithm not in _ALGORITHMS:
        return None
    own = _ALGORITHMS[equalizer_of(design).algorithm](design, equalizer_sizes)

    front_terms = 2 * int(sizes.max())
    products = {("h", "h"): front_terms, ("h", "y"): front_terms, **own.products}
    widest_sum = max((f[a] * f[b]).summed(terms).width for (a, b), terms in products.items())
    widest_operand = max(f[name].width for pair in products for name in pair)
    aligned = aligned_sums(equalizer_of(design), f, design.users, len(core.equalizer_sizes))
    if max(widest_sum, *(fmt.width for fmt in aligned.values())) > _DOUBLE_BITS:
        return None

    evidence_scales, spacing_scales = tables.llr_constants(design)
    return {
        "antennas": design.antennas,
        "users": design.users,
        "clusters": len(sizes),
        "first_antennas": [core.cluster_rows[c].start for c in active],
        "cluster_sizes": sizes,
        "pooled": core.pooled,
        "short_pairs": widest_operand <= _SHORT_OPERAND_BITS and widest_sum < _SHORT_SUM_BITS,
        "most_code": core.constellation.code,
        "index_bits": f["reciprocal_index"].width,
        "reciprocal_table": tables.reciprocal_table(design).value,
        "evidence_scales": evidence_scales.value,
        "spacing_scales": spacing_scales.value,
        **{
            f"{name}.limits": np.array([1, fmt.min_raw, fmt.max_raw], float) * fmt.lsb
            for name, fmt in f.items()
        },
        **own.settings,
    }


def _denoiser(design: Design) -> dict[str, ArrayLike]:
    mean, var = tables.denoiser_tables(design)
    return {
        "denoiser_table": var.raw << 32 | mean.raw,
        "denoiser_entries": mean.raw.size,
        "log_rho_fraction": core_of(design).formats["log_rho"].fraction,
        "log_rho_offset": tables.LOG_RHO_OFFSET,
    }


def _lama(design: Design, antennas: Ints) -> _Needs:
    core, theta = core_of(design), tables.damping(design)
    return _Needs(
        {("a", "s"): 2 * design.users, ("w", "var"): design.users},
        {
            "iterations": core.stages,
            "tracked": core.tracked,
            "b_cap": tables.b_cap(design).value,
            "damping": theta.value if theta else 1.0,
            "nominal_gains": tables.nominal_gain(design, antennas).value,
            "nominal_ws": tables.nominal_w(design, antennas).value,
            **_denoiser(design),
        },
    )


# Each is given the antennas behind each equalizer.
_ALGORITHMS: dict[str, Callable[[Design, Ints], _Needs]] = {"lama": _lama}
