"""The LLRs' generalized mutual information: the rate that a decoder can reach on them."""

import numpy as np

from lamafd._arrays import Bools, Ints, Reals, Singles

_SURE = 60.0  # an LLR beyond this is as good as certain


def bit_signs(bits: Ints, live: Bools) -> Singles:
    """+1 for a 0 bit, −1 for a 1 bit, and 0 for an idle layer's."""
    return ((1 - 2 * bits) * live[..., None]).astype(np.float32)


def missing_bits(signs: Singles, llr: Reals) -> Reals:
    """For each channel, what its symbols lack of their full rate: Σ log₂(1 + exp(−sign · LLR)).

    The LLRs count as they are, unscaled. So one that is wrong and sure costs more than a bit.
    """
    margins = np.clip(signs * llr.astype(np.float32), -_SURE, _SURE).reshape(len(signs), -1)
    missing = np.log1p(np.exp(-margins)) * np.abs(signs).reshape(margins.shape)
    return missing.sum(axis=1).astype(float) / np.log(2)
