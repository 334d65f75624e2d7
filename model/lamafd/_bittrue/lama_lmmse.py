"""lama-lmmse: L-MMSE, one pass of soft interference cancellation, and a weighted mean of both."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Bools, Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import Belief, posterior
from lamafd._bittrue.fixed import Complex, Fixed, where
from lamafd._bittrue.inverse_tables import one_as
from lamafd._bittrue.lmmse import Linear, linear
from lamafd._bittrue.normalise import Normalised, normalise
from lamafd._bittrue.reciprocal import reciprocal


@dataclass(frozen=True)
class Refined:
    """The estimate after cancelling, (..., U)."""

    z: Complex
    excess: Fixed  # the variance of the residual interference
    noise: Fixed
    unusable: Bools  # a value on the way saturated


def match(path: Datapath, gain: Fixed, mrc: Complex) -> Complex:
    """The matched filter's x = m/d."""
    return path.narrow("x", mrc * gain)


def refine(path: Datapath, channel: Normalised, x: Complex, belief: Belief) -> Refined:
    """z = x + A s, with the excess 2 W var. It is unusable where `path` has been flagged."""
    z = path.narrow("z", x + (channel.a @ belief.s[..., None])[..., 0])
    interference = path.narrow("interference", (channel.w @ belief.var[..., None])[..., 0])
    excess = path.narrow("excess", interference, 1)
    return Refined(z, excess, channel.noise, path.record.saturated | excess.is_largest)


def mix(path: Datapath, first: Linear, second: Refined) -> tuple[Complex, Fixed]:
    """z = z0 + θ (z1 − z0) and τ = τ0 − θ e0, with θ = e0 / (e0 + e1).

    θ is computed as 1 − e1 / (e0 + e1), which keeps τ accurate when θ is near 1.
    """
    excess = path.narrow("excess", (first.tau - second.noise).positive_part())
    total, one = excess + second.excess, one_as(path.design, "share")
    inverse = reciprocal(path.design, total)
    share = path.narrow("share", second.excess * inverse.mantissa, inverse.exponent)
    mixes = (total.raw != 0) & ~second.unusable
    theta = where(mixes, Fixed(np.maximum(one.raw - share.raw, 0), share.format))

    z = path.narrow("z", first.z + (second.z - first.z) * theta)
    tau = path.narrow("tau", (first.tau - excess * theta).positive_part())
    tau = path.traced("tau", tau.at_least_one_lsb(first.tau.raw != 0))
    return z, path.narrow("rho", reciprocal(path.design, tau).exact)


def lama_lmmse(
    path: Datapath, gram: Complex, mrc: Complex, n0: Fixed, modulation: Ints, antennas: int
) -> tuple[Complex, Fixed]:
    """z and ρ, with the shapes of `lama`."""
    first = linear(path, gram, mrc, n0, antennas)
    belief = posterior(path.inside("linear"), first.z, first.rho, modulation)
    # What saturates in the cancelling pass is no fault: that user keeps L-MMSE's estimate.
    cancelling = path.inside("refine").apart()
    channel = normalise(cancelling, gram, n0, antennas)
    second = refine(cancelling, channel, match(cancelling, channel.gain, mrc), belief)
    return mix(path.inside("mix"), first, second)
