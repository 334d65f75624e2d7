"""K m, by forward and back substitution. Each is a product with the explicit L⁻¹."""

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.divide import divide
from lamafd._bittrue.factorise import Factor
from lamafd._bittrue.fixed import Complex


def forward(path: Datapath, factor: Factor, exponent: Ints, mrc: Complex) -> Complex:
    """D⁻¹ L⁻¹ m, with m scaled as `balance` scaled the matrix."""
    scaled = path.narrow("scaled", mrc, exponent)
    product = path.narrow("forward", (factor.inverse @ scaled[..., None])[..., 0])
    return divide(path, "quotient", product, factor.pivots)


def backward(path: Datapath, factor: Factor, exponent: Ints, quotient: Complex) -> Complex:
    """L⁻ᴴ times the quotients, with the scaling of `balance` undone."""
    product = factor.inverse.hermitian_times(quotient[..., None])[..., 0]
    return path.narrow("biased", product, exponent)
