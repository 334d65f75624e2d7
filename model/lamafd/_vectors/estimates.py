"""Floating point's estimates, which golden vectors carry beside the bit-true ones."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lamafd._arrays import Complexes
from lamafd._errors import SingularChannel
from lamafd._receive import receive_slot
from lamafd._reference.equalizer import equalizer
from lamafd._spec.design import Design
from lamafd._spec.uplink import Uplink
from lamafd._vectors.slot_beats import SlotInputs, codeword_places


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


def float_slot_estimates(design: Design, slot: SlotInputs, active: tuple[int, ...]) -> Complexes:
    """(vectors, U), as they leave the port z. An allocation that ZF cannot invert gets 0."""
    parts = [np.zeros((0, design.users), complex)]
    for sent in slot.pilots:
        places = codeword_places(sent.allocation)
        parts.append(np.zeros((len(places), design.users), complex))
        with suppress(SingularChannel):
            (out,) = receive_slot(design, slot.words, [sent], slot.spacing_khz, "float", active)
            parts[-1][:, : out.z.shape[-1]] = out.z[places]
    return np.concatenate(parts)
