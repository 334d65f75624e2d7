"""Normalises G by each user's gain, once for all of a channel's vectors."""

from dataclasses import dataclass

import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.reciprocal import reciprocal
from lamafd._bittrue.tables import nominal_gain, nominal_w
from lamafd._spec.design import core_of
from lamafd._spec.formats import Format


@dataclass(frozen=True)
class Normalised:
    gain: Fixed  # (..., U)
    noise: Fixed  # (..., U)
    interference: Fixed  # (..., U), before anything is cancelled
    a: Complex  # (..., U, U)
    w: Fixed  # (..., U, U)


def normalise(path: Datapath, gram: Complex, n0: Fixed, antennas: int) -> Normalised:
    """gain = 1/d, A = I − G/d, W, noise = N0/d and interference = W 1.

    lama-tracked has d = diag(G) and W = |A|². Algorithm 1 has d = w_c and W = 1/B_c.
    """
    design = path.design
    identity = Fixed(np.eye(design.users, dtype=np.int64), Format(False, 1, 0))
    if core_of(design).tracked:
        d = abs(gram.re.rearranged(lambda raw: np.einsum("...uu->...u", raw)))
        gain = path.narrow("gain", reciprocal(design, d).exact)
        # The diagonal of A is 0 by definition, not what is left of 1 − d × (1/d).
        scaled = gram.rearranged(lambda raw: raw * (1 - identity.raw)) * gain[..., None]
        a = path.narrow("a", Complex(-scaled.re, -scaled.im))
        w = path.narrow("w", a.squared_magnitude())
    else:
        gain = path.traced("gain", _filled(nominal_gain(design, antennas), design.users))
        scaled = gram * gain[..., None]
        a = path.narrow("a", Complex(identity - scaled.re, -scaled.im))
        w = path.traced("w", _filled(nominal_w(design, antennas), *gram.re.raw.shape))

    # Noise never rounds to 0, so that τ = 0 marks a silent user and nothing else.
    noise = path.narrow("noise", n0.rearranged(lambda raw: np.maximum(raw, 1))[..., None] * gain)
    noise = path.traced("noise", noise.rearranged(lambda raw: np.maximum(raw, gain.raw != 0)))
    return Normalised(gain, noise, path.narrow("interference", w.sum(axis=-1)), a, w)


def _filled(constant: Fixed, *shape: int) -> Fixed:
    return constant.rearranged(lambda raw: np.broadcast_to(raw, shape))
