"""Stimulus at the ends of the formats, and degenerate channels: where hardware tends to fail."""

import numpy as np

from lamafd._arrays import Ints
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import Stimulus, transmit
from lamafd._spec.design import Design, core_of

KINDS = (
    "full scale",
    "most negative",
    "most positive",
    "a silent user",
    "a silent cluster",
    "silence",
    "equal columns",
    "N0 of 0",
    "the largest N0",
)
DESCRIPTION = f"corners, one for each channel in turn: {', '.join(KINDS)}"
_N0 = 0.02


def corner(
    design: Design, rng: np.random.Generator, number: int, vectors: int, modulation: Ints
) -> Stimulus:
    core = core_of(design)
    kind, formats = KINDS[number % len(KINDS)], core.formats
    source = ChannelModel(IidChannels(design.antennas, design.users))
    n0 = np.array(0 if kind == "N0 of 0" else _N0)
    sent = transmit(design, source, rng, range(1), n0, vectors, modulation)
    h, y = sent.h[0, 0], sent.y[0]  # views
    noise = y - sent.symbols[0] @ h.T

    if kind == "a silent user":
        h[:, rng.integers(design.users)] = 0
    elif kind == "a silent cluster":
        h[core.cluster_rows[rng.integers(len(design.cluster_sizes))]] = 0
    elif kind == "silence":
        h[:] = 0
    elif kind == "equal columns":
        h[:, -1] = h[:, 0]
    elif kind == "the largest N0":
        sent.n0[:] = formats["n0"].max_raw * formats["n0"].lsb
    y[:] = sent.symbols[0] @ h.T + noise

    if ends := {"full scale": [0, 1], "most negative": [0], "most positive": [1]}.get(kind):
        for values, fmt in ((h, formats["h"]), (y, formats["y"])):
            choices = np.array([fmt.min_raw, fmt.max_raw])[ends] * fmt.lsb
            values[:] = rng.choice(choices, (*values.shape, 2)) @ [1, 1j]
    return sent
