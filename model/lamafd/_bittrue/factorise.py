"""The L D Lᴴ factorisation, by elimination in place. It gives L⁻¹ and the pivots' reciprocals."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Bools
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.divide import Divisor, divide, divisor
from lamafd._bittrue.fixed import Complex, Fixed, where
from lamafd._bittrue.inverse_tables import least_pivot, one_as
from lamafd._spec.signals import COARSE_OCTAVES, coarse_or_fine


@dataclass(frozen=True)
class Factor:
    inverse: Complex  # (..., U, U): L⁻¹, with 1 on its diagonal and 0 above it
    pivots: Divisor  # (..., U)
    singular: Bools  # (...): a pivot had to be raised
    broken: Bools  # (...): a value saturated, so the factor means nothing


def _ratio(path: Datapath, column: Complex, pivot: Divisor) -> Complex:
    """column / pivot, on one of two scales.

    It is at most 1/√pivot, and its rounding error counts in proportion to the pivot. So for a small
    pivot it can give up as many fraction bits as it gains in range.
    """
    octaves = np.where(pivot.exponent > COARSE_OCTAVES, COARSE_OCTAVES, 0)
    ratio = divide(path, "ratio", column, Divisor(pivot.mantissa, pivot.exponent - octaves))
    fmt = coarse_or_fine(ratio.format)
    return Complex(Fixed(ratio.re.raw << octaves, fmt), Fixed(ratio.im.raw << octaves, fmt))


def factorise(path: Datapath, matrix: Complex) -> Factor:
    """Step k subtracts a multiple of the pivot's row from each row below it.

    Left of column k, a row holds its part of L⁻¹. From there to the diagonal it holds what is left
    of the matrix. That is Hermitian, so column k stands in for the rest of the pivot's row.
    """
    design, columns = path.design, np.arange(path.design.users)
    floor, one = least_pivot(design), one_as(design, "factor")
    re, im = (np.array(raw) for raw in np.broadcast_arrays(matrix.re.raw, matrix.im.raw))
    rows = Complex(Fixed(re, matrix.format), Fixed(im, matrix.format))  # changes with re and im
    singular, pivots = np.zeros(re.shape[:-2], dtype=bool), []

    steps = path.apart()
    for k in range(design.users):
        step = steps.inside(f"step{k}")
        singular = singular | (re[..., k, k] < floor.raw)
        pivots.append(divisor(path, rows.re[..., k, k].at_least(floor)))
        step.traced("pivot_reciprocal", pivots[-1].mantissa)
        re[..., k, k], im[..., k, k] = one.raw, 0

        below = rows[..., k + 1 :, :]
        ratio = _ratio(step, below[..., k : k + 1], pivots[-1][..., None, None])
        pivot_row = where(columns <= k, rows[..., k, :], rows[..., :, k].conjugate())
        kept = columns <= columns[k + 1 :, None]
        change = where(kept, ratio.times(pivot_row[..., None, :]))
        updated = step.narrow("factor", where(columns != k, below) - change)
        re[..., k + 1 :, :], im[..., k + 1 :, :] = updated.re.raw, updated.im.raw

    mantissas = Fixed(
        np.stack([each.mantissa.raw for each in pivots], -1), pivots[0].mantissa.format
    )
    exponents = np.stack([each.exponent for each in pivots], -1)
    broken = np.broadcast_to(steps.record.saturated, re.shape[:-1])[..., 0]  # the flags are joint
    return Factor(path.traced("factor", rows), Divisor(mantissas, exponents), singular, broken)
