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


def start(path: Datapath, channel: Normalised, mrc: Complex) -> Estimate:
    """z = x = m/d."""
    x = path.narrow("x", mrc * channel.gain)
    zero = Fixed(np.zeros_like(x.re.raw), path.design._formats["s"])
    z = path.narrow("z", x)
    rho = precision(path, channel.noise, channel.interference)  # the same for a channel's vectors
    rho = rho.rearranged(lambda raw: np.broadcast_to(raw, zero.raw.shape))
    return Estimate(x, Complex(zero, zero), z, rho)
