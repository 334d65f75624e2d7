"""The whole equalizer in floating point: clusters, then fusion."""

from collections.abc import Callable

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._reference.denoise import max_log_llr
from lamafd._reference.lama import lama, reciprocal
from lamafd._reference.lama_lmmse import lama_lmmse
from lamafd._reference.linear import lmmse, zf
from lamafd._spec.constellation import Constellation, by_modulation
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.uplink import Uplink, live_mean

_N0_RANGE = (1e-12, 1e100)  # times the mean energy of a live column of H
LARGEST_VARIANCE = 1e12  # reported for a user whom no cluster hears
_ALGORITHMS: dict[str, Callable[..., tuple[Complexes, Reals]]] = {
    "lama": lama,
    "lama_lmmse": lama_lmmse,
    "zf": lambda design, gram, mrc, n0, *_: zf(gram, mrc, n0),
    "lmmse": lambda design, gram, mrc, n0, *_: lmmse(gram, mrc, n0),
}


def equalizer(design: Design, uplink: Uplink) -> tuple[Complexes, Reals, Reals]:
    """z, variance and LLRs."""
    core = core_of(design)
    modulation, active = uplink.modulation, uplink.active
    h, y, n0, energy = uplink.h, uplink.y, uplink.n0[..., None], np.ones(1)
    if core.tracked:
        h, y, n0, energy = _levelled(h, y, n0)
    n0 = np.clip(n0, *(limit * energy for limit in _N0_RANGE))
    grams, mrcs, sizes = [], [], [design.cluster_sizes[c] for c in active]
    for rows in (core.cluster_rows[c] for c in active):
        h_hermitian = h[..., rows, :].conj().swapaxes(-1, -2)
        grams.append(h_hermitian @ h[..., rows, :])
        mrcs.append((h_hermitian @ y[..., rows, None])[..., 0])
    if core.pd:
        grams, mrcs, sizes = [np.sum(grams, axis=0)], [np.sum(mrcs, axis=0)], [sum(sizes)]

    algorithm = _ALGORITHMS[equalizer_of(design).algorithm]
    votes, precisions = [], []
    numbers = (0,) if core.pd else active
    for number, gram, mrc, antennas in zip(numbers, grams, mrcs, sizes, strict=True):
        rotation = None if uplink.rotation is None else uplink.rotation[..., number, :]
        z, rho = algorithm(design, gram, mrc, n0, modulation, antennas, rotation)
        votes.append(rho * (z if rotation is None else z * rotation.conj()))
        precisions.append(np.broadcast_to(rho, votes[-1].shape))
    precision = np.sum(precisions, axis=0)
    variance = reciprocal(precision)
    z = np.sum(votes, axis=0) * variance

    def padded_llr(own: Constellation) -> Reals:
        llr = np.zeros((*z.shape, core.constellation.bits))
        llr[..., : own.bits] = max_log_llr(own, z, precision)
        return llr

    llr = by_modulation(modulation[..., None], padded_llr)
    return z, np.where(variance > 0, variance, LARGEST_VARIANCE), llr


def _levelled(h: Complexes, y: Complexes, n0: Reals) -> tuple[Complexes, Complexes, Reals, Reals]:
    """Scales each channel to near 1 by a power of two. Also returns a column's mean energy."""
    sizes = np.abs(h)
    octaves = np.frexp(sizes.max(axis=(-2, -1)))[1].clip(-1000, 1000)[..., None]
    gain = np.ldexp(1.0, -octaves)
    energy = live_mean(((sizes * gain[..., None]) ** 2).sum(axis=-2))[..., None]
    with np.errstate(over="ignore"):
        return h * gain[..., None], y * gain, n0 * gain * gain, np.where(energy > 0, energy, 1)
