"""The adder tree over the clusters' votes, with one reciprocal at its root."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.reciprocal import reciprocal
from lamafd._bittrue.tables import LLR_SCALE
from lamafd._bittrue.weigh import Vote


@dataclass(frozen=True)
class Fused:
    z: Complex  # (..., U)
    variance: Fixed  # (..., U)
    llr: Fixed  # (..., U, bits)


def fusion(path: Datapath, votes: Sequence[Vote]) -> Fused:
    """z = Σ ρz / Σ ρ, variance = 1 / Σ ρ and, for QPSK, LLR = 2√2 Σ ρz."""
    weighted = Complex(
        _stacked([vote.weighted.re for vote in votes]),
        _stacked([vote.weighted.im for vote in votes]),
    ).sum(axis=-1)
    rho = _stacked([vote.rho for vote in votes]).sum(axis=-1)

    # Shifting before multiplying keeps the multiplier as narrow as z, whatever the size of ρ.
    inverse = reciprocal(path.design, rho)
    shifted = Complex(inverse.scale(weighted.re), inverse.scale(weighted.im))
    z = path.narrow("z", path.narrow("numerator", shifted) * inverse.mantissa)

    variance = path.narrow("variance", inverse.exact)
    largest = variance.format.max_raw
    variance = variance.rearranged(lambda raw: np.where(rho.raw == 0, largest, np.maximum(raw, 1)))

    # Decoders negate LLRs, so the most negative value is left out.
    llr = path.narrow("llr", _stacked([weighted.re, weighted.im]) * LLR_SCALE)
    llr = llr.rearranged(lambda raw: np.maximum(raw, -llr.format.max_raw))
    return Fused(z, path.traced("variance", variance), path.traced("llr", llr))


def _stacked(parts: Sequence[Fixed]) -> Fixed:
    raws = np.broadcast_arrays(*(part.raw for part in parts))
    return Fixed(np.stack(raws, axis=-1), parts[0].format)
