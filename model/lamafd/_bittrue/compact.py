"""What a cluster's results are after the compact link has rounded them.

All but z go in floating point: a mantissa, and as exponent the left shift that normalised it.
Shifting back is exact, so a value keeps its own format.
"""

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed, quantise, where
from lamafd._bittrue.weigh import Vote, weigh
from lamafd._spec.compact import CRC_POLYNOMIAL, CRC_WIDTH
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format


def most_rho(design: Design) -> Fixed:
    """The cap on ρ: the precision of the link's own rounding of z."""
    formats = core_of(design).formats
    return quantise(max(6 / formats["link_z"].lsb ** 2, formats["rho"].lsb), formats["rho"])[0]


def crc_table(bits: int) -> Fixed:
    """Entry k is the CRC of a 1 that k zeros follow."""
    entries = [CRC_POLYNOMIAL]
    while len(entries) < bits:
        entries.append(entries[-1] >> 1 ^ CRC_POLYNOMIAL * (entries[-1] & 1))
    return Fixed(np.array(entries), Format(False, CRC_WIDTH, 0))


def _octaves(path: Datapath, *parts: Fixed) -> Ints:
    """The redundant leading bits that these values share, up to the largest exponent."""
    fmt, exponent = parts[0].format, path.core.formats["link_exponent"]
    used = np.frexp(np.bitwise_or.reduce([part.raw ^ (part.raw >> 63) for part in parts]))[1]
    unused = np.minimum(fmt.width - fmt.signed - used.astype(np.int64), exponent.max_raw)
    return path.traced("link_exponent", Fixed(unused, exponent)).raw


def _shifted_back(mantissa: Fixed, octaves: Ints, like: Fixed) -> Fixed:
    return Fixed(
        mantissa.raw << like.format.width >> (mantissa.format.width + octaves), like.format
    )


def _as_float(path: Datapath, name: str, value: Fixed) -> Fixed:
    octaves = _octaves(path, value)
    return _shifted_back(path.narrow(name, value, octaves - value.format.integer), octaves, value)


def sent_vote(path: Datapath, z: Complex, rho: Fixed) -> Vote:
    """FD sends z and ρ. The first node multiplies them, and sets no flag if that saturates."""
    capped = Fixed(np.minimum(rho.raw, most_rho(path.design).raw), rho.format)
    return weigh(path.apart(), path.narrow("link_z", z), _as_float(path, "link_rho", capped))


def sent_mrc(path: Datapath, mrc: Complex) -> Complex:
    """Both parts of a user's m share an exponent."""
    octaves = _octaves(path, mrc.re, mrc.im)
    mantissas = path.narrow("link_mrc", mrc, octaves - mrc.format.integer)
    return Complex(*(_shifted_back(part, octaves, mrc.re) for part in (mantissas.re, mantissas.im)))


def sent_gram(path: Datapath, gram: Complex) -> Fixed:
    """G is Hermitian, so U × U real values hold it: the real parts up to the diagonal, and the
    imaginary parts right of it."""
    lower = np.tri(path.design.users, dtype=bool)
    return _as_float(path, "link_gram", where(lower, gram.re, gram.im))


def mirror(half: Fixed) -> Complex:
    """G again, from those U × U values."""
    lower = np.tri(half.raw.shape[-1], dtype=bool)
    across = half.rearranged(lambda raw: raw.swapaxes(-1, -2))
    below = Complex(half, where(~lower.T, across)).conjugate()
    return where(lower, below, Complex(across, half))
