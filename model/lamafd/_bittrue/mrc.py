"""A cluster's maximum-ratio combiner."""

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex


def mrc(path: Datapath, h: Complex, y: Complex) -> Complex:
    """m = Hᴴ y: (..., B_c, U) and (..., B_c) to (..., U)."""
    return path.narrow("mrc", h.hermitian_times(y[..., None])[..., 0])
