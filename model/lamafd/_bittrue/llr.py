"""Max-log LLRs in the bit order of TS 38.211, from the sum of the votes."""

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Fixed
from lamafd._bittrue.tables import llr_constants
from lamafd._bittrue.weigh import Vote
from lamafd._spec.constellation import Constellation, by_modulation
from lamafd._spec.design import core_of
from lamafd._spec.signals import llr_sum


def llr(path: Datapath, votes: Vote, modulation: Ints) -> Fixed:
    """(..., U, bits). Bits that a user's modulation lacks get 0.

    With levels at odd multiples of d, let u = 4 d Σρz and r = 4 d² Σρ. A dimension's first LLR is
    u, plus u's excess over each threshold 2 r, 4 r … between two levels. Gray mapping mirrors the
    levels, so the next bit is the same with half of them, for u folded about their middle.
    """
    design = path.design
    exact = llr_sum(core_of(design).formats, len(core_of(design).equalizer_sizes))
    evidence_scale, spacing_scale = llr_constants(design)

    def aligned(value: Fixed) -> Ints:
        return value.raw << (exact.fraction - value.format.fraction)

    def llrs_of(own: Constellation) -> Ints:
        evidence = votes.weighted * evidence_scale[own.code]
        u = np.stack([aligned(evidence.re), aligned(evidence.im)], axis=-1)
        r = aligned(votes.rho * spacing_scale[own.code])[..., None]
        result = np.zeros((*u.shape[:-1], core_of(design).constellation.bits), np.int64)
        for bit in range(own.code + 1):
            levels = 1 << (own.code - bit)  # on each side of 0
            excess = sum(np.maximum(np.abs(u) - 2 * j * r, 0) for j in range(levels))
            result[..., 2 * bit : 2 * bit + 2] = np.sign(u) * excess
            u = levels * r - np.abs(u)
        return result

    narrowed = path.narrow("llr", Fixed(by_modulation(modulation[..., None], llrs_of), exact))
    # Decoders negate LLRs, so the most negative value is left out.
    least = -narrowed.format.max_raw
    return path.traced("llr", narrowed.rearranged(lambda raw: np.maximum(raw, least)))
