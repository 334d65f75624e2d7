"""What the engine is told of a design. The C++ asks for each value by the name that it has here."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lamafd._arrays import Ints
from lamafd._bittrue import compact, inverse_tables, tables
from lamafd._spec.default_formats import aligned_sums
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.signals import COARSE_OCTAVES, least_scale, step_fraction_bits

_DOUBLE_BITS = 53  # beside its sign
_ANY_OCTAVES = 100  # more than any user is scaled by, and far inside a double's range


@dataclass(frozen=True)
class _Needs:
    """What one equalizer needs from the engine."""

    products: dict[tuple[str, str], int]  # the operands of each matrix product, and its terms
    settings: dict[str, ArrayLike]


def engine_settings(design: Design, active: tuple[int, ...]) -> dict[str, ArrayLike] | None:
    """None if a sum is too wide for a double."""
    core = core_of(design)
    f = core.formats
    sizes = np.array([design.cluster_sizes[c] for c in active], np.int64)
    equalizer_sizes = sizes.sum(keepdims=True) if core.pd else sizes
    own = _ALGORITHMS[equalizer_of(design).algorithm](design, equalizer_sizes)

    front_terms = 2 * int(sizes.max())
    front = {("h", "h"): front_terms, ("h", "y"): front_terms}
    sums = {(a, b): (f[a] * f[b]).summed(n) for (a, b), n in (front | own.products).items()}
    aligned = aligned_sums(equalizer_of(design), f, design.users, len(core.equalizer_sizes))
    if max(fmt.width - fmt.signed for fmt in (*sums.values(), *aligned.values())) > _DOUBLE_BITS:
        return None

    evidence_scales, spacing_scales = tables.llr_constants(design)
    return {
        "antennas": design.antennas,
        "users": design.users,
        "clusters": len(sizes),
        "first_antennas": [core.cluster_rows[c].start for c in active],
        "cluster_sizes": sizes,
        "pd": core.pd,
        "compact": core.compact,
        "link_most_octaves": 2.0 ** f["link_exponent"].max_raw if core.compact else 1.0,
        "link_most_rho": compact.most_rho(design).value if "link_z" in f else 0.0,
        "most_code": core.constellation.code,
        "index_bits": f["reciprocal_index"].width,
        "evidence_scales": evidence_scales.value,
        "spacing_scales": spacing_scales.value,
        **{
            f"{name}.limits": np.array([1, fmt.min_raw, fmt.max_raw], float) * fmt.lsb
            for name, fmt in f.items()
        },
        **{f"{name}.joint": True for name in equalizer_of(design).joint_signals},
        **own.settings,
    }


def _cancelling(design: Design, antennas: Ints) -> _Needs:
    """The needs of interference cancellation and of the denoiser."""
    core = core_of(design)
    mean, var = tables.denoiser_tables(design)
    return _Needs(
        {("a", "s"): 2 * design.users, ("w", "var"): design.users},
        {
            "tracked": core.tracked,
            "nominal_gains": tables.nominal_gain(design, antennas).value,
            "nominal_ws": tables.nominal_w(design, antennas).value,
            "denoiser_table": var.raw << 32 | mean.raw,
            "denoiser_entries": mean.raw.size,
            "log_rho_fraction": core.formats["log_rho"].fraction,
            "log_rho_offset": tables.LOG_RHO_OFFSET,
        },
    )


def _lama(design: Design, antennas: Ints) -> _Needs:
    shared, theta = _cancelling(design, antennas), tables.damping(design)
    own: dict[str, ArrayLike] = {
        "iterations": core_of(design).stages,
        "b_cap": tables.b_cap(design).value,
        "damping": theta.value if theta else 1.0,
    }
    return _Needs(shared.products, shared.settings | own)


def _lmmse(design: Design, antennas: Ints) -> _Needs:
    core = core_of(design)
    most_octaves = least_scale(core.formats) + core.formats["shift"].max_raw
    sizes = core.equalizer_sizes if core.pd else antennas.tolist()  # PD's ignores the mask
    return _Needs(
        {("factor", "scaled"): 2 * design.users, ("factor", "quotient"): 2 * design.users},
        {
            "needs_full_rank": equalizer_of(design).needs_full_rank,
            "least_n0s": [inverse_tables.least_n0(design, size).value for size in sizes],
            "most_scale": 2.0 ** min(most_octaves, _ANY_OCTAVES),
            "least_loading": inverse_tables.least_loading(design).value,
            "least_pivot": inverse_tables.least_pivot(design).value,
            "ill_conditioned_spread": inverse_tables.ill_conditioned_spread(design).value,
            "factor_one": inverse_tables.one_as(design, "factor").value,
            "unbias_one": inverse_tables.one_as(design, "unbias").value,
            "coarse_octaves": COARSE_OCTAVES,
            "pivot_index_bits": core.formats["pivot_index"].width,
            "pivot_step_bits": step_fraction_bits(core_of(design).formats),
        },
    )


def _lama_lmmse(design: Design, antennas: Ints) -> _Needs:
    first, second = _lmmse(design, antennas), _cancelling(design, antennas)
    own: dict[str, ArrayLike] = {"share_one": inverse_tables.one_as(design, "share").value}
    settings = first.settings | second.settings | own
    return _Needs(first.products | second.products, settings)


# Each is given the antennas behind each equalizer.
_ALGORITHMS: dict[str, Callable[[Design, Ints], _Needs]] = {
    "lama": _lama,
    "zf": _lmmse,
    "lmmse": _lmmse,
    "lama_lmmse": _lama_lmmse,
}
