"""One cluster: from its own antennas to its vote."""

from lamafd._bittrue.cancel import cancel
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import denoise
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.gram import gram
from lamafd._bittrue.mrc import mrc
from lamafd._bittrue.normalise import normalise
from lamafd._bittrue.start import start
from lamafd._bittrue.weigh import Vote, weigh


def cluster(path: Datapath, h: Complex, y: Complex, n0: Fixed) -> Vote:
    """h is (..., B_c, U), y is (..., B_c) and n0 is (...)."""
    channel = normalise(path, gram(path, h), n0, antennas=h.re.raw.shape[-2])
    estimate = start(path.inside("iteration1"), channel, mrc(path, h, y))
    for t in range(2, path.design._stages + 1):
        belief = denoise(path.inside(f"iteration{t - 1}"), estimate.z, estimate.rho)
        estimate = cancel(path.inside(f"iteration{t}"), channel, estimate, belief)
    return weigh(path, estimate.z, estimate.rho)
