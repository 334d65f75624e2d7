"""Random stimulus for tests."""

import numpy as np

from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import transmit
from lamafd._reference.state_evolution import noise_power


def draw(design, snr_db, channels, vectors=1, seed=0):
    rng = np.random.default_rng(seed)
    model = ChannelModel(IidChannels(design.antennas, design.users))
    return transmit(design, model, rng, range(channels), noise_power(design, snr_db), vectors)
