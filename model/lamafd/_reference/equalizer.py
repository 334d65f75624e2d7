"""The whole equalizer in floating point: clusters, then fusion."""

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._errors import LamafdError
from lamafd._reference.denoise import max_log_llr
from lamafd._reference.lama import lama, reciprocal
from lamafd._spec.design import Design

SMALLEST_N0 = 1e-12
LARGEST_VARIANCE = 1e12  # reported for a user whom no cluster hears


def equalizer(
    design: Design, h: Complexes, y: Complexes, n0: Reals
) -> tuple[Complexes, Reals, Reals]:
    """z, variance and LLRs, from h (..., B, U), y (..., B) and n0 (...)."""
    if design.equalizer in ("zf", "lmmse"):
        raise LamafdError(f"{design.equalizer} is not available. Use lama-tracked, lama or mrc.")
    n0 = np.maximum(n0, SMALLEST_N0)[..., None]
    # PD adds up the clusters' G and m, which gives those of the whole array.
    groups = design._cluster_rows if design.architecture == "fd" else [slice(0, design.antennas)]
    votes, precisions = [], []
    for rows in groups:
        h_hermitian = h[..., rows, :].conj().swapaxes(-1, -2)
        gram = h_hermitian @ h[..., rows, :]
        mrc = (h_hermitian @ y[..., rows, None])[..., 0]
        z, rho = lama(design, gram, mrc, n0, rows.stop - rows.start)
        votes.append(rho * z)
        precisions.append(np.broadcast_to(rho, votes[-1].shape))
    precision = np.sum(precisions, axis=0)
    variance = reciprocal(precision)
    z = np.sum(votes, axis=0) * variance
    llr = max_log_llr(design._constellation, z, precision)
    return z, np.where(variance > 0, variance, LARGEST_VARIANCE), llr
