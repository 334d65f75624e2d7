"""Weights an equalizer's estimates by their precision, so that fusion only has to add them."""

from dataclasses import dataclass

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed


@dataclass(frozen=True)
class Vote:
    """(ρz, ρ) for each user, (..., U)."""

    weighted: Complex
    rho: Fixed


def weigh(path: Datapath, z: Complex, rho: Fixed) -> Vote:
    return Vote(path.narrow("weighted", z * rho), rho)
