"""Soft interference cancellation, in each LAMA iteration after the first."""

import numpy as np

from lamafd._bittrue.damp import damp
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import Belief
from lamafd._bittrue.normalise import Normalised
from lamafd._bittrue.precision import precision
from lamafd._bittrue.start import Estimate
from lamafd._bittrue.tables import b_cap


def cancel(path: Datapath, channel: Normalised, last: Estimate, belief: Belief) -> Estimate:
    """z = x + A s + v, with the Onsager term v = b (z − s) of the last iteration, b = ρ W var.

    W is linear, so damping W var does the job of damping var, and spares a second product.
    """
    interference = path.narrow("interference", (channel.w @ belief.var[..., None])[..., 0])
    b = path.narrow("b", interference * last.rho)
    b = path.traced("b", b.rearranged(lambda raw: np.minimum(raw, b_cap(path.design).raw)))
    v = damp(path, "v", path.narrow("v", (last.z - last.s) * b), last.v)
    interference = damp(path, "interference", interference, last.interference)
    z = path.narrow("z", last.x + (channel.a @ belief.s[..., None])[..., 0] + v)
    rho = precision(path, channel.noise, interference)
    return Estimate(last.x, belief.s, z, rho, v, interference)
