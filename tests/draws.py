"""Random stimulus for tests."""

import numpy as np

from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import transmit
from lamafd._reference.state_evolution import noise_power


def draw(design, snr_db, channels, vectors=1, seed=0):
    rng = np.random.default_rng(seed)
    h = IidChannels(design.antennas, design.users).draw(rng, 0, channels)
    return transmit(design, rng, h, noise_power(design, snr_db), vectors)
