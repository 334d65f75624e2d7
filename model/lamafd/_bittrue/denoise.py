"""LAMA's denoiser: a QAM symbol's posterior, one real dimension at a time, from tables alone."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.damp import damp
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.rotate import turned_back, turned_forward
from lamafd._bittrue.start import Estimate
from lamafd._bittrue.tables import LOG_RHO_OFFSET, denoiser_tables
from lamafd._spec.formats import Format


@dataclass(frozen=True)
class Belief:
    """Posterior mean and variance, (..., U)."""

    s: Complex
    var: Fixed


def denoise(path: Datapath, last: Estimate, modulation: Ints) -> Belief:
    fresh = posterior(path, last.z, last.rho, modulation)
    return Belief(damp(path, "s", fresh.s, last.s), fresh.var)


def posterior(path: Datapath, z: Complex, rho: Fixed, modulation: Ints) -> Belief:
    """Looks up the mean and the variance of each dimension by log2 ρ and |z|."""
    formats, z = path.core.formats, turned_back(path.apart(), z)  # `magnitude` is cut off anyway
    means, variances = denoiser_tables(path.design)
    log_rho = path.traced("log_rho", _logarithm(rho, formats["log_rho"]))
    sizes = [_truncated(abs(part), formats["magnitude"]) for part in (z.re, z.im)]
    path.traced("magnitude", Complex(*sizes))

    shift = path.core.constellation.code - modulation
    own_entries = 1 << (log_rho.format.width + sizes[0].format.width)
    first = 2 * own_entries - (2 * own_entries >> shift)
    re, im = (first + ((log_rho.raw << size.format.width | size.raw) >> shift) for size in sizes)

    def mean(part: Fixed, address: Ints) -> Fixed:
        return means[address].rearranged(lambda raw: np.where(part.raw < 0, -raw, raw))

    s = path.traced("s", Complex(mean(z.re, re), mean(z.im, im)))
    return Belief(turned_forward(path, s), path.narrow("var", variances[re] + variances[im]))


def _truncated(size: Fixed, fmt: Format) -> Fixed:
    steps = np.floor(size.value / fmt.lsb)
    return Fixed(np.minimum(steps, fmt.max_raw).astype(np.int64), fmt)


def _logarithm(rho: Fixed, fmt: Format) -> Fixed:
    """log2(16 ρ): the position of the leading one, and the bits after it as the fraction."""
    half_mantissa, exponent = np.frexp(rho.value)
    steps = np.floor((exponent - 1 + LOG_RHO_OFFSET + 2 * half_mantissa - 1) / fmt.lsb)
    return Fixed(np.clip(steps * (rho.raw != 0), 0, fmt.max_raw).astype(np.int64), fmt)
