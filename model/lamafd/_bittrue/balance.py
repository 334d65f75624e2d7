"""Diagonal loading and equilibration: G + N0 I, scaled by powers of 2 to a diagonal in [¼, 1)."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Bools, Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed, where
from lamafd._bittrue.inverse_tables import least_loading, least_n0
from lamafd._spec.design import equalizer_of
from lamafd._spec.signals import least_scale


@dataclass(frozen=True)
class Balanced:
    matrix: Complex  # (..., U, U): the lower triangle, and 0 above it
    exponent: Ints  # (..., U): row and column u have been multiplied by 2^exponent
    loading: Fixed  # (..., U): N0 on each user's scale
    silent: Bools  # (..., U): the user's entry of G's diagonal is 0


def balance(path: Datapath, gram: Complex, n0: Fixed, antennas: int) -> Balanced:
    design, formats = path.design, path.core.formats
    power = abs(gram.re.rearranged(lambda raw: np.einsum("...uu->...u", raw)))
    n0 = n0.at_least(least_n0(design, antennas))[..., None]
    total, least = power + n0, least_scale(formats)
    octave = np.frexp(total.value)[1].astype(np.int64)  # total lies in [½, 1) × 2^octave
    steps = np.minimum((-octave >> 1) - least, formats["shift"].max_raw)
    exponent = least + path.traced("shift", Fixed(steps, formats["shift"])).raw

    loading = path.narrow("loading", n0, 2 * exponent).at_least(least_loading(design))
    lower = gram.rearranged(np.tril)
    matrix = path.narrow("factor", lower, exponent[..., None] + exponent[..., None, :])

    # ZF loads only a user whose diagonal entry is 0, which would make G singular.
    silent = power.raw == 0
    loaded = silent | (not equalizer_of(design).needs_full_rank)
    on_diagonal = np.eye(design.users, dtype=bool) & loaded[..., None]
    added = where(on_diagonal, loading[..., None])
    matrix = Complex(path.narrow("factor", matrix.re + added), matrix.im)
    return Balanced(
        path.traced("factor", matrix), exponent, path.traced("loading", loading), silent
    )
