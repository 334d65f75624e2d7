"""All clusters' work on one allocation: the equalizer's inputs, and the measurements."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.cluster import Front, Pilots, cluster
from lamafd._receiver.match import unmatched
from lamafd._receiver.offsets import offsets
from lamafd._receiver.whiten import grid_gain
from lamafd._spec.allocation import PRB, Allocation
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import data_elements, given_step, pilot_phases, symbol_seconds, symbol_times
from lamafd._spec.ranges import GRID_N0
from lamafd._spec.schedule import modulation_codes
from lamafd._spec.signals import WORD
from lamafd._spec.uplink import Uplink


@dataclass(frozen=True)
class Estimated:
    """Levels are in LSBs of a word."""

    uplink: Uplink  # a channel for each subcarrier, and a vector for each symbol that has data
    data: Bools  # (those symbols, subcarriers): the vectors that are no pilots
    channel: Complexes  # (subcarriers, antennas, layers)
    noise: Reals  # for each PRB
    delay_steps: Reals  # for each layer, in turns for each subcarrier
    frequency_steps: Reals  # in turns for each symbol
    spacing_khz: int
    unmatched: Bools  # for each layer

    @property
    def timing_offset(self) -> Reals:
        return -self.delay_steps / (1e3 * self.spacing_khz)

    @property
    def frequency_offset(self) -> Reals:
        return self.frequency_steps / symbol_seconds(self.spacing_khz)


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

    measured = [front.measured for front in fronts.values()]
    opening = [np.array([layer.opening for layer in each]) for each in measured]
    closing = [np.array([layer.closing for layer in each]) for each in measured]
    frequency = offsets(design, arithmetic, opening, "frequency")
    steps = np.zeros((len(core.equalizer_sizes), design.users))
    steps[[0] if core.pd else list(active), :layers] = frequency.used
    rotation = arithmetic.phasor(symbol_times(allocation)[symbols, None, None] * steps, "rotation")

    names = [layer.modulation for layer in allocation.layers] + ["qpsk"] * (design.users - layers)
    sizes = [core.cluster_sizes[c] for c in active]
    return Estimated(
        Uplink(h, y, np.array(GRID_N0), modulation_codes(design, names), active, rotation),
        data[symbols],
        channel,
        np.average([front.gains.noise for front in fronts.values()], axis=0, weights=sizes)
        / WORD.lsb**2,
        offsets(design, arithmetic, closing, "delay").reported,
        frequency.reported,
        spacing_khz,
        np.array([unmatched([each.sums[u] for each in fronts.values()]) for u in range(layers)]),
    )
