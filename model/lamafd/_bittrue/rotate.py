"""A frequency offset turns a user's QAM symbols by a known phasor. Decisions need them upright."""

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex


def turned_back(path: Datapath, z: Complex) -> Complex:
    if (phasor := path.rotation) is None:
        return z
    return path.inside("upright").narrow("z", z.times(Complex(phasor.re, -phasor.im)))


def turned_forward(path: Datapath, s: Complex) -> Complex:
    return s if path.rotation is None else path.inside("turned").narrow("s", s.times(path.rotation))
