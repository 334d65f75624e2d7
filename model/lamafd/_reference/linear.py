"""Zero forcing and L-MMSE in floating point. Each gives an unbiased z and its precision ρ = 1/τ.

gram is (..., U, U), mrc is (..., U) and n0 is (..., 1).
"""

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._errors import SingularChannel
from lamafd._reference.lama import reciprocal

_SINGULAR = 1e13  # noise enhancement beyond which an inverse is mostly rounding error


def _diagonal(matrix: Complexes) -> Reals:
    return np.einsum("...uu->...u", matrix).real


def _inverse(gram: Complexes, loading: Reals) -> Complexes:
    """(G + diag(loading))⁻¹."""
    return np.asarray(np.linalg.inv(gram + loading[..., None] * np.eye(gram.shape[-1])), complex)


def zf(gram: Complexes, mrc: Complexes, n0: Reals) -> tuple[Complexes, Reals]:
    """z = G⁻¹m and τ = N0 diag(G⁻¹), over the users who are not silent."""
    power = _diagonal(gram)
    try:
        inverse = _inverse(gram, np.where(power > 0, 0.0, 1.0))
    except np.linalg.LinAlgError:
        inverse = np.full_like(gram, np.inf)
    spread = _diagonal(inverse)
    if not np.all((spread > 0) & (spread < _SINGULAR / np.where(power > 0, power, 1))):
        raise SingularChannel(
            "the channel is singular: some users' columns are linearly dependent, so zf cannot "
            "separate them. Use lmmse or lama-lmmse."
        )
    return (inverse @ mrc[..., None])[..., 0], (power > 0) / (n0 * spread)


def lmmse(gram: Complexes, mrc: Complexes, n0: Reals) -> tuple[Complexes, Reals]:
    """With K = (G + N0 I)⁻¹ and μ = 1 − N0 diag(K): z = K m / μ and τ = (1 − μ)/μ."""
    n0 = np.maximum(n0, _diagonal(gram).max(axis=-1, keepdims=True) / _SINGULAR)
    k = _inverse(gram, n0)
    shortfall = n0 * _diagonal(k)
    # For a faint user 1 − N0 diag(K) cancels to nothing, and its equal diag(K G) does not.
    faint = _diagonal(gram) < 1e-6 * n0
    mu = np.where(faint, (k * gram.conj()).real.sum(axis=-1), 1 - shortfall).clip(min=0)
    z: Complexes = np.multiply((k @ mrc[..., None])[..., 0], reciprocal(mu))
    return z, mu / shortfall
