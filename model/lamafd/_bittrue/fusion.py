"""Fusion: the precision-weighted mean of the equalizers' estimates, its variance and the LLRs."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.llr import llr
from lamafd._bittrue.reciprocal import reciprocal
from lamafd._bittrue.weigh import Vote


@dataclass(frozen=True)
class Fused:
    z: Complex  # (..., U)
    variance: Fixed  # (..., U)
    llr: Fixed  # (..., U, bits)


def fusion(path: Datapath, votes: Vote, modulation: Ints) -> Fused:
    """z = Σ ρz / Σ ρ and variance = 1 / Σ ρ."""
    weighted, rho = votes.weighted, votes.rho

    # Shifting before multiplying keeps the multiplier as narrow as z, whatever the size of ρ.
    inverse = reciprocal(path.design, rho)
    shifted = Complex(inverse.scale(weighted.re), inverse.scale(weighted.im))
    z = path.narrow("z", path.narrow("numerator", shifted) * inverse.mantissa)

    variance = path.narrow("variance", inverse.exact)
    largest = variance.format.max_raw
    variance = variance.rearranged(lambda raw: np.where(rho.raw == 0, largest, np.maximum(raw, 1)))
    return Fused(z, path.traced("variance", variance), llr(path, votes, modulation))
