"""An estimate's precision, which is the reciprocal of its error variance."""

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Fixed
from lamafd._bittrue.reciprocal import reciprocal


def precision(path: Datapath, noise: Fixed, interference: Fixed) -> Fixed:
    """τ = N0/d + W var, and ρ = 1/τ."""
    tau = path.narrow("tau", noise + interference)
    return path.narrow("rho", reciprocal(path.design, tau).exact)
