"""One layer's channel, from its pilots and from what `measure` has found."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.filters import Filter, chosen_filter
from lamafd._receiver.measure import Measured
from lamafd._spec.allocation import PRB, Allocation, Layer
from lamafd._spec.dmrs import cdm_group, pilot_subcarriers


@dataclass(frozen=True)
class Estimate:
    channel: Complexes  # (subcarriers, antennas), times the pilots' amplitude
    leverage: Reals  # for each PRB: a pilot's mean weight in its own estimate


def estimate(
    arithmetic: Floating,
    allocation: Allocation,
    layer: Layer,
    measured: Measured,
    pilots: Complexes,
    phases: Reals,
) -> Estimate:
    """`pilots` is (pilots, DM-RS symbols, antennas), and `phases` is what to take out of them."""
    chosen, symbols = chosen_filter(allocation, layer, measured), len(allocation.dmrs_symbols)
    calibration = _calibration(arithmetic, chosen, measured, symbols // allocation.dmrs_length)
    group = cdm_group(allocation.dmrs_type, layer.port)
    delay = measured.offsets.delay_step * np.arange(PRB * allocation.prbs)
    at_pilots = delay[pilot_subcarriers(allocation.dmrs_type, group, allocation.prbs), None]

    share = arithmetic.narrow("weight", calibration / symbols, "mean")
    weights = arithmetic.narrow("weight", arithmetic.phasor(-phases - at_pilots, "pilots") * share)
    averaged = arithmetic.narrow("averaged", (weights[:, None] @ pilots)[:, 0])
    filtered = _filtered(arithmetic.narrow("coefficient", chosen.matrix), averaged, allocation.prbs)
    filtered = arithmetic.narrow("filtered", filtered)
    channel = arithmetic.narrow("estimate", filtered * arithmetic.phasor(delay, "delay")[:, None])

    leverage = arithmetic.constant("coefficient", chosen.leverage) * calibration
    leverage = arithmetic.narrow("calibration", leverage, "leverage")
    repeats = np.ones(len(leverage), int)
    repeats[len(leverage) // 2] += allocation.prbs - len(leverage)
    return Estimate(channel, np.repeat(leverage, repeats))


def _calibration(arithmetic: Floating, chosen: Filter, measured: Measured, positions: int) -> float:
    """The gain with which E[ĥ* h] = E|ĥ|², so that the estimate's error acts as noise.

    A Wiener filter needs none at its own SNR, but the bank's SNRs are far apart.
    """
    overlap, signal_gain, noise_gain = arithmetic.constant(
        "coefficient", [chosen.overlap, chosen.signal_gain, 2 * chosen.noise_gain / positions]
    )
    wanted = arithmetic.narrow("correlation", overlap * measured.power, "overlap")
    got = signal_gain * measured.power + noise_gain * measured.noise
    got = arithmetic.narrow("correlation", got, "output")
    return float(arithmetic.narrow("calibration", wanted / got if got > 0 else 0))


def _filtered(matrix: Reals, averaged: Complexes, prbs: int) -> Complexes:
    """Each PRB is the middle of its window, except near the allocation's ends."""
    parts, window = averaged.view(float), len(matrix) // PRB
    pilots, before = len(parts) // prbs, PRB * (window // 2)
    windows = sliding_window_view(parts, window * pilots, axis=0)[::pilots].swapaxes(1, 2)
    middle = (matrix[before : before + PRB] @ windows).reshape(-1, parts.shape[1])
    rows = matrix[:before] @ windows[0], middle, matrix[before + PRB :] @ windows[-1]
    return np.concatenate(rows).view(complex)
