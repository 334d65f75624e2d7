"""H and y on the scale on which every PRB of every cluster has the noise N0."""

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.noise import Gains
from lamafd._spec.allocation import PRB
from lamafd._spec.signals import WORD


def whiten_h(
    arithmetic: Floating, filtered: Complexes, delay_step: float, gains: Gains
) -> Complexes:
    """One layer's (subcarriers, antennas), with its delay put back, before it is rounded to h."""
    delay = arithmetic.phasor(delay_step * np.arange(len(filtered)), "delay")
    weights = arithmetic.narrow("weight", delay * np.repeat(gains.channel, PRB), "delay")
    return np.asarray(filtered * (weights * np.repeat(2**gains.octaves, PRB))[:, None])


def grid_gain(gains: Gains) -> Reals:
    """For each subcarrier: from a word in LSBs to y, before that is rounded."""
    return np.repeat(gains.grid * 2**gains.octaves * WORD.lsb, PRB)
