"""K m, as two triangular products with a division between them."""

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.divide import divide
from lamafd._bittrue.factorise import Factor
from lamafd._bittrue.fixed import Complex


def forward(path: Datapath, factor: Factor, exponent: Ints, mrc: Complex) -> Complex:
    """D⁻¹ L⁻¹ m, with m on the matrix's scale."""
    scaled = path.narrow("scaled", mrc, exponent)
    product = path.narrow("forward", (factor.inverse @ scaled[..., None])[..., 0])
    return divide(path, "quotient", product, factor.pivots)


def backward(path: Datapath, factor: Factor, exponent: Ints, quotient: Complex) -> Complex:
    """L⁻ᴴ times the quotients, back on the symbols' scale."""
    product = factor.inverse.hermitian_times(quotient[..., None])[..., 0]
    return path.narrow("biased", product, exponent)
