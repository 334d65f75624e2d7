"""Floating point's estimates, which golden vectors carry beside the bit-true ones."""

from dataclasses import replace

import numpy as np

from lamafd._arrays import Complexes
from lamafd._errors import SingularChannel
from lamafd._reference.equalizer import equalizer
from lamafd._spec.design import Design
from lamafd._spec.uplink import Uplink


def float_estimates(design: Design, uplink: Uplink) -> Complexes:
    """Channels lie along the first axis. One that ZF cannot invert gets 0: a core must take it."""
    try:
        return equalizer(design, uplink)[0]
    except SingularChannel:
        if len(uplink.h) == 1:
            return np.zeros((*uplink.y.shape[:-1], design.users), complex)
    channels = zip(uplink.h, uplink.y, uplink.n0, uplink.modulation, strict=True)
    alone = (
        replace(uplink, h=h[None], y=y[None], n0=n0[None], modulation=codes[None])
        for h, y, n0, codes in channels
    )
    return np.concatenate([float_estimates(design, each) for each in alone])
