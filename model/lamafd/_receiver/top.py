"""All clusters' work on one allocation: the equalizer's inputs, and the measurements."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.cluster import Front, Pilots, cluster
from lamafd._receiver.match import unmatched
from lamafd._receiver.whiten import grid_gain
from lamafd._spec.allocation import PRB, Allocation
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import data_elements, given_step, pilot_phases, symbol_seconds, symbol_times
from lamafd._spec.ranges import GRID_N0
from lamafd._spec.schedule import modulation_codes
from lamafd._spec.signals import WORD
from lamafd._spec.tags import STEPS_IN_ANGLE
from lamafd._spec.uplink import Uplink


@dataclass(frozen=True)
class Estimated:
    """Levels are in LSBs of a word."""

    uplink: Uplink  # a channel for each subcarrier, and a vector for each symbol that has data
    data: Bools  # (those symbols, subcarriers): the vectors that are no pilots
    channel: Complexes  # (subcarriers, antennas, layers)
    noise: Reals  # for each PRB
    timing_offset: Reals  # for each layer, as are the next two
    frequency_offset: Reals
    unmatched: Bools


def known_pilots(allocation: Allocation, slot: int, spacing_khz: int, first_crb: int) -> Pilots:
    return Pilots(
        allocation,
        [pilot_phases(allocation, layer, slot, first_crb) for layer in allocation.layers],
        [given_step(layer, spacing_khz) for layer in allocation.layers],
    )


def estimate_allocation(
    design: Design,
    arithmetic: Floating,
    sent: Pilots,
    words: Complexes,
    spacing_khz: int,
    active: tuple[int, ...],
) -> Estimated:
    """`words` is (B, 14, the allocation's subcarriers). Only the `active` clusters count."""
    core, allocation = core_of(design), sent.allocation
    layers, subcarriers = len(allocation.layers), PRB * allocation.prbs
    data = data_elements(allocation)
    symbols = np.flatnonzero(data.any(axis=1))
    h = np.zeros((subcarriers, 1, design.antennas, design.users), complex)
    y = np.zeros((subcarriers, len(symbols), design.antennas), complex)
    channel = np.zeros((subcarriers, design.antennas, layers), complex)
    fronts: dict[int, Front] = {}
    for c in active:
        rows = core.cluster_rows[c]
        front = cluster(arithmetic.inside(f"cluster{c}"), sent, words[rows], design.antennas)
        to_y = grid_gain(front.gains)
        for u, column in enumerate(front.h):
            h[:, 0, rows, u] = column
        np.divide(h[:, 0, rows, :layers], to_y[:, None, None], out=channel[:, rows])
        gain = to_y[:, None] * data[symbols].T
        np.multiply(front.samples[:, symbols], gain[..., None], out=y[..., rows])
        fronts[c] = front

    # PD's one equalizer, and the report, go by all clusters together.
    def joint(name: str) -> Reals:
        sums = np.sum([[getattr(m, name) for m in f.measured] for f in fronts.values()], axis=0)
        return -np.angle(sums) / (2 * np.pi * STEPS_IN_ANGLE)

    frequency_steps, delay_steps = joint("opening"), joint("closing")
    steps = np.zeros((len(core.equalizer_sizes), design.users))
    steps[:, :layers] = frequency_steps
    for c in () if core.pd else active:
        steps[c, :layers] = [each.frequency_step for each in fronts[c].measured]
    rotation = arithmetic.phasor(symbol_times(allocation)[symbols, None, None] * steps, "rotation")

    names = [layer.modulation for layer in allocation.layers] + ["qpsk"] * (design.users - layers)
    sizes = [core.cluster_sizes[c] for c in active]
    return Estimated(
        Uplink(h, y, np.array(GRID_N0), modulation_codes(design, names), active, rotation),
        data[symbols],
        channel,
        np.average([front.gains.noise for front in fronts.values()], axis=0, weights=sizes)
        / WORD.lsb**2,
        -delay_steps / (1e3 * spacing_khz),
        frequency_steps / symbol_seconds(spacing_khz),
        np.array([unmatched([each.sums[u] for each in fronts.values()]) for u in range(layers)]),
    )
