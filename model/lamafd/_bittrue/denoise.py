"""The posterior of a QPSK symbol, one real dimension at a time."""

from dataclasses import dataclass

import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.tables import denoiser_tables


@dataclass(frozen=True)
class Belief:
    """Posterior mean and variance, (..., U)."""

    s: Complex
    var: Fixed


def denoise(path: Datapath, z: Complex, rho: Fixed) -> Belief:
    """s = tanh(√2 ρ z)/√2 in each dimension, and var = 1 − |s|²."""
    means, variances = denoiser_tables(path.design)
    evidence = path.narrow("evidence", Complex(abs(z.re), abs(z.im)) * rho)

    def mean(part: Fixed, address: Fixed) -> Fixed:
        return means[address.raw].rearranged(lambda raw: np.where(part.raw < 0, -raw, raw))

    s = path.traced("s", Complex(mean(z.re, evidence.re), mean(z.im, evidence.im)))
    return Belief(s, path.narrow("var", variances[evidence.re.raw] + variances[evidence.im.raw]))
