"""The posterior and the LLRs of a QAM symbol s, observed as z = s + CN(0, τ)."""

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._spec.constellation import Constellation, by_modulation


def posterior_of_level(levels: Reals, part: Reals, rho: Reals) -> tuple[Reals, Reals]:
    """Mean and variance of one real dimension, whose noise has the variance 1/(2ρ)."""
    # Levels go on the first axis, over which NumPy reduces fastest.
    levels = levels.reshape(-1, *[1] * max(part.ndim, rho.ndim))
    exponent = rho * (2 * part - levels) * levels
    weight = np.exp(exponent - exponent.max(axis=0))
    weight /= weight.sum(axis=0)
    mean = (weight * levels).sum(axis=0)
    return mean, (weight * (levels - mean) ** 2).sum(axis=0)


def denoise(
    modulation: Ints, z: Complexes, rho: Reals, rotation: Complexes | None = None
) -> tuple[Complexes, Reals]:
    """The posterior mean and variance, given each user's code and the precision ρ = 1/τ.

    With a `rotation`, each user's constellation is turned by that phasor.
    """
    if rotation is not None:
        mean, variance = denoise(modulation, z * rotation.conj(), rho)
        return mean * rotation, variance

    def posterior(part: Reals) -> Reals:
        return by_modulation(
            modulation, lambda own: np.stack(posterior_of_level(own.levels, part, rho))
        )

    (mean_re, var_re), (mean_im, var_im) = posterior(z.real), posterior(z.imag)
    return mean_re + 1j * mean_im, var_re + var_im


def max_log_llr(constellation: Constellation, z: Complexes, rho: Reals) -> Reals:
    """ln(P(bit = 0) / P(bit = 1)) from the nearest level on each side, (..., bits)."""
    distance = (np.stack([z.real, z.imag], axis=-1)[..., None] - constellation.levels) ** 2
    margins = [
        distance[..., bit == 1].min(axis=-1) - distance[..., bit == 0].min(axis=-1)
        for bit in constellation.level_bits.T
    ]
    llr: Reals = np.concatenate(margins, axis=-1) * rho[..., None]
    return llr
