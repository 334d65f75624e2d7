"""lama-lmmse in floating point: L-MMSE, one cancelling pass, and each user's best mix of both."""

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._reference.denoise import denoise
from lamafd._reference.lama import couple, reciprocal
from lamafd._reference.linear import lmmse
from lamafd._spec.design import Design


def lama_lmmse(
    design: Design,
    gram: Complexes,
    mrc: Complexes,
    n0: Reals,
    modulation: Ints,
    antennas: int,
    rotation: Complexes | None = None,
) -> tuple[Complexes, Reals]:
    """z and its precision ρ = 1/τ, with the arguments of `lama`."""
    linear, linear_rho = lmmse(gram, mrc, n0)
    s, var = denoise(modulation, linear, linear_rho, rotation)
    gain, a, w = couple(gram)
    cancelled, noise = gain * mrc + (a @ s[..., None])[..., 0], gain * n0

    # What each estimate has above the matched-filter bound. The factor 2 stands for the
    # correlation between a user's own noise and the others' wrong decisions.
    linear_excess = np.maximum(reciprocal(linear_rho) - noise, 0)
    cancelled_excess = 2 * (w @ var[..., None])[..., 0]
    theta = linear_excess * reciprocal(linear_excess + cancelled_excess)
    return linear + theta * (cancelled - linear), reciprocal(noise + theta * cancelled_excess)
