"""L-MMSE and ZF: one factorisation of a channel serves all its vectors."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.balance import balance
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.factorise import factorise
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.solve import backward, forward
from lamafd._bittrue.spread import Reliability, spread


@dataclass(frozen=True)
class Linear:
    """An unbiased linear estimate, (..., U)."""

    z: Complex
    tau: Fixed
    rho: Fixed


def unbias(path: Datapath, user: Reliability, biased: Complex) -> Linear:
    z = path.narrow("z", biased * user.unbias)

    def for_each_vector(value: Fixed) -> Fixed:
        return value.rearranged(lambda raw: np.broadcast_to(raw, z.re.raw.shape))

    return Linear(z, for_each_vector(user.tau), for_each_vector(user.rho))


def linear(path: Datapath, gram: Complex, mrc: Complex, n0: Fixed, antennas: int) -> Linear:
    channel = balance(path.inside("balance"), gram, n0, antennas)
    factor = factorise(path.inside("factorise"), channel.matrix)
    user = spread(path.inside("spread"), channel, factor)
    quotient = forward(path, factor, channel.exponent, mrc)
    return unbias(path.inside("linear"), user, backward(path, factor, channel.exponent, quotient))


def lmmse(
    path: Datapath, gram: Complex, mrc: Complex, n0: Fixed, modulation: Ints, antennas: int
) -> tuple[Complex, Fixed]:
    """z and ρ, with the shapes of `lama`."""
    estimate = linear(path, gram, mrc, n0, antennas)
    return estimate.z, estimate.rho
