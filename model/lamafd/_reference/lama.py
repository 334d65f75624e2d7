"""LAMA in floating point, on a Gram matrix and an MRC vector."""

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._reference.denoise import denoise
from lamafd._spec.design import Design, core_of


def reciprocal(value: Reals) -> Reals:
    """1/value, and 0 for 0: a silent user has no gain and no precision."""
    result: Reals = np.divide(1.0, value, out=np.zeros(value.shape), where=value > 1e-200)
    return result


def couple(gram: Complexes) -> tuple[Reals, Complexes, Reals]:
    """1/d, A = I − G/d and W = |A|², with d = diag(G)."""
    gain = reciprocal(np.einsum("...uu->...u", gram).real)
    a = -gain[..., None] * gram * (1 - np.eye(gram.shape[-1]))
    return gain, a, a.real**2 + a.imag**2


def lama(
    design: Design,
    gram: Complexes,
    mrc: Complexes,
    n0: Reals,
    modulation: Ints,
    antennas: int,
    rotation: Complexes | None = None,
) -> tuple[Complexes, Reals]:
    """The T-th z and its precision ρ = 1/τ, from `antennas` of the design's antennas.

    gram is (..., U, U), mrc and the modulations' codes are (..., U), and n0 is (..., 1).
    """
    core = core_of(design)
    if core.tracked:
        gain, a, w = couple(gram)
    else:
        identity = np.eye(design.users)
        gain = np.full(design.users, design.antennas / antennas)
        a = identity - gain[..., None] * gram
        w = np.full(identity.shape, 1 / antennas)

    theta = design.damping
    x, noise = gain * mrc, gain * n0
    s, v, var = np.zeros_like(x), np.zeros_like(x), np.ones(x.shape)
    z, rho = x, reciprocal(noise + w.sum(axis=-1))
    for _ in range(core.stages - 1):
        new_s, new_var = denoise(modulation, z, rho, rotation)
        b = (w @ new_var[..., None])[..., 0] * rho
        if core.tracked:
            b = np.minimum(b, 1)  # without the cap, rare vectors diverge
        v = theta * b * (z - s) + (1 - theta) * v
        s = theta * new_s + (1 - theta) * s
        var = theta * new_var + (1 - theta) * var
        z = x + (a @ s[..., None])[..., 0] + v
        rho = reciprocal(noise + (w @ var[..., None])[..., 0])
    return z, rho
