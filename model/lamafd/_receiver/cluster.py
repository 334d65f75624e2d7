"""One cluster's work on one allocation: from its antennas' samples to H and y."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.average import Averaged, average
from lamafd._receiver.correlate import Correlations, correlate
from lamafd._receiver.filter import wiener_filter
from lamafd._receiver.measure import Measured, measure
from lamafd._receiver.noise import Gains, noise, residual
from lamafd._receiver.slot_buffer import slot_buffer
from lamafd._receiver.whiten import whiten_h
from lamafd._spec.allocation import Allocation
from lamafd._spec.dmrs import cdm_group, pilot_elements
from lamafd._spec.receiver.numbers import measured_prbs
from lamafd._spec.signals import WORD


@dataclass(frozen=True)
class Pilots:
    """What every cluster knows of an allocation from the schedule."""

    allocation: Allocation
    phases: Sequence[Reals]  # for each layer, as `pilot_phases` gives them
    frequency_steps: Sequence[float]  # turns for each symbol, for want of a second position


@dataclass(frozen=True)
class Front:
    """What each block gives. The lists are by layer."""

    samples: NDArray[np.complexfloating]  # (subcarriers, 14, antennas), in LSBs of a word
    sums: list[Correlations]
    measured: list[Measured]
    averaged: list[Averaged]
    filtered: list[Complexes]  # (subcarriers, antennas)
    gains: Gains
    h: list[Complexes]  # (subcarriers, antennas), not yet rounded


def cluster(arithmetic: Floating, sent: Pilots, words: Complexes, all_antennas: int) -> Front:
    """`words` is (the cluster's antennas, 14, the allocation's subcarriers)."""
    allocation, layers = sent.allocation, list(enumerate(sent.allocation.layers))
    samples = slot_buffer(arithmetic, words)
    pilots = [
        samples[pilot_elements(allocation, group)].astype(complex) * WORD.lsb
        for group in range(allocation.cdm_groups)
    ]
    own = [pilots[cdm_group(allocation.dmrs_type, layer.port)] for _, layer in layers]
    scopes = [arithmetic.inside(f"layer{u}") for u, _ in layers]

    prbs = measured_prbs(allocation.prbs, len(layers), len(words))
    in_prb = len(own[0]) // allocation.prbs
    part = slice(in_prb * prbs.start, in_prb * prbs.stop)
    sums = [correlate(scopes[u], allocation, own[u][part], sent.phases[u][part]) for u, _ in layers]
    measured = [
        measure(scopes[u], allocation, layer, sums[u], sent.frequency_steps[u])
        for u, layer in layers
    ]

    averaged = [
        average(scopes[u], allocation, measured, u, own[u], sent.phases[u]) for u, _ in layers
    ]
    filtered = [
        wiener_filter(scopes[u], allocation, layer, measured[u].filter, averaged[u].values)
        for u, layer in layers
    ]
    arriving, leverage = [each.arriving for each in averaged], sum(m.leverage for m in measured)
    energies = residual(arithmetic, allocation, pilots, filtered, arriving)
    gains = noise(arithmetic, allocation, energies, leverage, len(words), all_antennas)
    h = [whiten_h(scopes[u], filtered[u], measured[u].delay_step, gains) for u, _ in layers]
    return Front(samples, sums, measured, averaged, filtered, gains, h)
