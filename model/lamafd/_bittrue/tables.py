"""Every table and constant of the datapath, for the model, the kernel and the RTL alike."""

from functools import cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lamafd._arrays import Ints, Reals
from lamafd._bittrue.fixed import Fixed, quantise
from lamafd._spec.constellation import CONSTELLATIONS, Constellation
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.signals import DAMPING, LLR_CONSTANT

LOG_RHO_OFFSET = 4  # the denoiser's tables start at ρ = 2^-4
_HARD_OCTAVE = 30  # by this ρ, every posterior is a hard decision


def _as_signal(design: Design, name: str, values: ArrayLike) -> Fixed:
    return quantise(values, core_of(design).formats[name])[0]


def reciprocal_table(design: Design) -> Fixed:
    """1/m at the middle of each step of the mantissa m in [1, 2)."""
    entries = 1 << core_of(design).formats["reciprocal_index"].width
    return _as_signal(design, "reciprocal", 1 / (1 + (np.arange(entries) + 0.5) / entries))


def denoiser_tables(design: Design) -> tuple[Fixed, Fixed]:
    """|mean| and variance of one real dimension, by {log_rho, magnitude}.

    The design's own modulation comes first. Each smaller one follows with half as many entries,
    since it does without one more of the magnitude's bits.
    """
    core = core_of(design)
    magnitude, log_rho = core.formats["magnitude"], core.formats["log_rho"]
    most = core.constellation.code
    parts = [
        _posterior_by_cell(CONSTELLATIONS[most - shift], magnitude, log_rho, shift)
        for shift in range(most + 1)
    ]
    means, variances = np.concatenate(parts, axis=1)
    return _as_signal(design, "s", means), _as_signal(design, "var", variances)


@cache
def _posterior_by_cell(own: Constellation, magnitude: Format, log_rho: Format, shift: int) -> Reals:
    """The exact posterior, given only the cell that z fell into and the middle of ρ's step."""
    edges = np.append(np.arange(0, magnitude.max_raw + 1, 1 << shift) * magnitude.lsb, np.inf)
    octave, step = np.divmod(np.arange(log_rho.max_raw + 1), 1 << log_rho.fraction)
    rho = 2.0 ** np.minimum(octave - LOG_RHO_OFFSET, _HARD_OCTAVE) * (
        1 + (step + 0.5) * log_rho.lsb
    )
    levels = own.levels[:, None, None]
    distances = (edges - levels) * np.sqrt(2 * rho)[:, None]
    # Mirrored into the lower tail, where the Gaussian's logarithm keeps its precision.
    low, high = distances[..., :-1], distances[..., 1:]
    far, near = scipy.special.log_ndtr(np.where(low > 0, [-high, -low], [low, high]))
    weight = scipy.special.softmax(near + np.log(np.maximum(-np.expm1(far - near), 1e-300)), axis=0)
    mean = (weight * levels).sum(axis=0)
    return np.stack([mean, (weight * (levels - mean) ** 2).sum(axis=0)]).reshape(2, -1)


def llr_constants(design: Design) -> tuple[Fixed, Fixed]:
    """4 d and 4 d² by modulation, where the levels are odd multiples of d.

    Their ratio places the thresholds, so the first is rounded to fit the second.
    """
    units = np.array([own.unit for own in CONSTELLATIONS[: core_of(design).constellation.code + 1]])
    spacing, _ = quantise(4 * units**2, LLR_CONSTANT)
    return quantise(spacing.value / units, LLR_CONSTANT)[0], spacing


def damping(design: Design) -> Fixed | None:
    """θ, or None for a design that has no damping in hardware."""
    theta, _ = quantise(max(design.damping, DAMPING.lsb), DAMPING)
    return theta if theta.value < 1 and core_of(design).stages > 1 else None


def nominal_gain(design: Design, antennas: int | Ints) -> Fixed:
    """Algorithm 1's 1/d, from this many antennas."""
    return _as_signal(design, "gain", design.antennas / antennas)


def nominal_w(design: Design, antennas: int | Ints) -> Fixed:
    """Algorithm 1's entry of W, from this many antennas."""
    return _as_signal(design, "w", 1 / antennas)


def b_cap(design: Design) -> Fixed:
    """1 for lama-tracked, where rare vectors diverge without it. Algorithm 1 has no cap."""
    return _as_signal(design, "b", 1.0 if core_of(design).tracked else np.inf)
