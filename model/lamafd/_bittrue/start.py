"""LAMA's first iteration, in which s = 0, v = 0 and var = 1."""

from dataclasses import dataclass

import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.normalise import Normalised
from lamafd._bittrue.precision import precision


@dataclass(frozen=True)
class Estimate:
    """The result of an iteration, (..., U)."""

    x: Complex
    s: Complex  # the mean that was cancelled to get z
    z: Complex
    rho: Fixed
    v: Complex  # this and the next are kept for damping alone
    interference: Fixed


def start(path: Datapath, channel: Normalised, mrc: Complex) -> Estimate:
    """z = x = m/d."""
    x = path.narrow("x", mrc * channel.gain)
    s, v = (Fixed(np.zeros_like(x.re.raw), path.core.formats[name]) for name in ("s", "v"))
    z = path.narrow("z", x)
    rho = precision(path, channel.noise, channel.interference)  # the same for a channel's vectors
    rho = rho.rearranged(lambda raw: np.broadcast_to(raw, s.raw.shape))
    return Estimate(x, Complex(s, s), z, rho, Complex(v, v), channel.interference)
