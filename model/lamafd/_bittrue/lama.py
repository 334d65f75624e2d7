"""LAMA: from G and m to z and ρ."""

from lamafd._arrays import Ints
from lamafd._bittrue.cancel import cancel
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import denoise
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.normalise import normalise
from lamafd._bittrue.start import start


def lama(
    path: Datapath, gram: Complex, mrc: Complex, n0: Fixed, modulation: Ints, antennas: int
) -> tuple[Complex, Fixed]:
    """gram is (..., U, U), mrc and the modulations' codes are (..., U), and n0 is (...)."""
    channel = normalise(path, gram, n0, antennas)
    estimate = start(path.inside("iteration1"), channel, mrc)
    for t in range(2, path.core.stages + 1):
        belief = denoise(path.inside(f"iteration{t - 1}"), estimate, modulation)
        estimate = cancel(path.inside(f"iteration{t}"), channel, estimate, belief)
    return estimate.z, estimate.rho
