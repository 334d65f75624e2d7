"""Each PRB's noise, from the pilots' residuals, and the gain that takes it to one N0."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import BitTrue, Floating
from lamafd._receiver.estimate import Estimate
from lamafd._spec.allocation import CDM_GROUPS, PRB, Allocation
from lamafd._spec.dmrs import cdm_group, pilot_subcarriers
from lamafd._spec.ranges import GRID_ENERGY, GRID_N0

_FLOATING_ENERGY = 1e9  # only so that a grid without noise has a gain


@dataclass(frozen=True)
class Whitening:
    """For each PRB."""

    noise: Reals  # the power at one antenna
    grid_gain: Reals
    channel_gain: Reals  # which also takes out the pilots' amplitude


def residual_energy(
    arithmetic: Floating,
    allocation: Allocation,
    pilots: Sequence[Complexes],
    estimates: Sequence[Estimate],
    phases: Sequence[Reals],
) -> Reals:
    """For each PRB. `pilots` is by CDM group, and `phases` are each layer's as they arrive."""
    energy = np.zeros(allocation.prbs)
    for group, received in enumerate(pilots):
        at = pilot_subcarriers(allocation.dmrs_type, group, allocation.prbs)
        own = [
            number
            for number, layer in enumerate(allocation.layers)
            if cdm_group(allocation.dmrs_type, layer.port) == group
        ]
        residual = received
        if own:
            sent = [arithmetic.phasor(phases[number], f"layer{number}.sent") for number in own]
            channels = [estimates[number].channel[at] for number in own]
            residual = received - np.stack(sent, axis=2) @ np.stack(channels, axis=1)
        energy += by_prb(arithmetic.narrow("residual", residual, f"group{group}"), allocation.prbs)
    return energy


def by_prb(values: Complexes, prbs: int) -> Reals:
    flat = values.reshape(prbs, -1)
    return np.asarray(np.vecdot(flat, flat).real)


def whiten(
    arithmetic: Floating,
    allocation: Allocation,
    pilots: Sequence[Complexes],
    estimates: Sequence[Estimate],
    residual: Reals,
    all_antennas: int,
) -> Whitening:
    """The equalizer's noise is the PRB's own, plus the error of every layer's estimate."""
    per_group, boost = PRB // CDM_GROUPS[allocation.dmrs_type], allocation.cdm_groups
    dimensions, antennas = len(allocation.dmrs_symbols) * boost, pilots[0].shape[-1]
    leverage = np.sum([each.leverage for each in estimates], axis=0)

    def rounded(exact: Reals, label: str = "") -> Reals:
        return arithmetic.mantissa("prb_noise", exact, label)

    # The filters have fitted a part of the noise, which the residuals then lack.
    left = np.maximum(dimensions - leverage, dimensions / 8)
    noise = rounded(rounded(residual, "residual") / (left * per_group * antennas))
    total = rounded(noise * (dimensions + leverage) / dimensions, "with_error")

    # Where the SNR is beyond the formats, the equalizer is told of more noise than there is.
    ceiling = GRID_ENERGY if isinstance(arithmetic, BitTrue) else _FLOATING_ENERGY
    received = rounded(
        np.sum([by_prb(each, allocation.prbs) for each in pilots], axis=0), "received"
    )
    least = received * (all_antennas * GRID_N0 / ceiling) / (dimensions * per_group * antennas)
    total = np.maximum(total, rounded(least, "least"))

    squared = np.divide(GRID_N0, total, out=np.zeros(len(total)), where=total > 0)
    grid_gain = arithmetic.mantissa("whitening", np.sqrt(squared), "grid")
    unboosted = grid_gain * arithmetic.constant("whitening", math.sqrt(1 / boost) / 2) * 2
    return Whitening(noise, grid_gain, arithmetic.mantissa("whitening", unboosted, "channel"))
