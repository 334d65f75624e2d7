"""One cluster's work on one allocation: from its antennas' samples to H and y."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.correlate import Correlations, correlate
from lamafd._receiver.estimate import estimate
from lamafd._receiver.measure import Measured, measure
from lamafd._receiver.slot_buffer import slot_buffer
from lamafd._receiver.whiten import residual_energy, whiten
from lamafd._spec.allocation import PRB, SYMBOLS, Allocation
from lamafd._spec.dmrs import cdm_group, pilot_elements, time_partner


@dataclass(frozen=True)
class Pilots:
    """What every cluster knows of an allocation from the schedule."""

    allocation: Allocation
    phases: Sequence[Reals]  # for each layer, as `pilot_phases` gives them
    frequency_steps: Sequence[float]  # turns for each symbol, for want of a second position


@dataclass(frozen=True)
class Front:
    """Levels are in LSBs of a word."""

    samples: NDArray[np.complexfloating]  # (subcarriers, 14, antennas)
    grid_gain: Reals  # for each subcarrier, from `samples` to y
    estimates: Complexes  # (subcarriers, antennas, layers), on a scale of their own
    channel_gain: Reals  # for each subcarrier, from `estimates` to H
    estimate_unit: float  # from `estimates` to the channel
    noise: Reals  # for each PRB
    measured: list[Measured]  # for each layer
    sums: list[Correlations]


def symbol_times(allocation: Allocation) -> Reals:
    """In symbols, from the middle of the pilots. H is the channel at that time."""
    return (
        np.arange(SYMBOLS, dtype=np.float64)
        - (allocation.dmrs_symbols[0] + allocation.dmrs_symbols[-1]) / 2
    )


def cluster(arithmetic: Floating, sent: Pilots, words: Complexes, all_antennas: int) -> Front:
    """`words` is (the cluster's antennas, 14, the allocation's subcarriers)."""
    allocation, layers = sent.allocation, range(len(sent.allocation.layers))
    samples = slot_buffer(arithmetic, words)
    pilots = [
        samples[pilot_elements(allocation, group)].astype(complex)
        for group in range(allocation.cdm_groups)
    ]
    own = [pilots[cdm_group(allocation.dmrs_type, layer.port)] for layer in allocation.layers]
    scopes = [arithmetic.inside(f"layer{u}") for u in layers]

    sums = [correlate(scopes[u], allocation, own[u], sent.phases[u]) for u in layers]
    measured = [measure(scopes[u], allocation, sums[u], sent.frequency_steps[u]) for u in layers]
    steps = np.array([each.offsets.frequency_step for each in measured])

    level = 2.0 ** math.frexp(max(np.abs(each.view(float)).max() for each in pilots))[1]
    for each in pilots:
        each /= level
    times = symbol_times(allocation)[list(allocation.dmrs_symbols)]
    arriving = [sent.phases[u] + steps[u] * times for u in layers]
    estimates = [
        estimate(
            scopes[u],
            allocation,
            layer,
            measured[u],
            own[u],
            arriving[u] + _nulling(allocation, u, steps),
        )
        for u, layer in enumerate(allocation.layers)
    ]
    residual = residual_energy(arithmetic, allocation, pilots, estimates, arriving)
    whitening = whiten(arithmetic, allocation, pilots, estimates, residual, all_antennas)
    return Front(
        samples,
        np.repeat(whitening.grid_gain / level, PRB),
        np.stack([each.channel for each in estimates], axis=1).swapaxes(1, 2),
        np.repeat(whitening.channel_gain, PRB),
        level / math.sqrt(allocation.cdm_groups),
        whitening.noise * level**2,
        measured,
        sums,
    )


def _nulling(allocation: Allocation, number: int, steps: Reals) -> Reals:
    """Within a double symbol, a layer takes out its partner's frequency offset instead of its own.

    The cover code then removes the partner whole, and costs the layer itself almost nothing.
    """
    partner = time_partner(allocation, allocation.layers[number])
    halves = np.resize([-0.5, 0.5], len(allocation.dmrs_symbols))
    return halves * (0 if partner is None else steps[partner] - steps[number])
