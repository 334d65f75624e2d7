"""The LLRs' generalized mutual information: the rate that a decoder can reach on them."""

import numpy as np

from lamafd._arrays import Ints, Reals, Singles

_SURE = 60.0  # an LLR beyond this is as good as certain


def bit_signs(bits: Ints) -> Singles:
    """+1 for a 0 bit, −1 for a 1 bit."""
    return (1 - 2 * bits).astype(np.float32)


def missing_bits(signs: Singles, llr: Reals) -> Reals:
    """For each channel, what its symbols lack of their full rate: Σ log₂(1 + exp(−sign · LLR)).

    The LLRs count as they are, unscaled. So one that is wrong and sure costs more than a bit.
    """
    margins = np.clip(signs * llr.astype(np.float32), -_SURE, _SURE).reshape(len(signs), -1)
    return np.log1p(np.exp(-margins)).sum(axis=1).astype(float) / np.log(2)
