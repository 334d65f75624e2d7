"""A cluster's Gram matrix."""

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex


def gram(path: Datapath, h: Complex) -> Complex:
    """G = Hᴴ H: (..., B_c, U) to (..., U, U). Each entry is rounded on its own."""
    return path.narrow("gram", h.hermitian_times(h))
