"""One layer's channel on every subcarrier, still without its delay."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lamafd._arrays import Complexes
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.filters import WINDOW, aimed, cubic, wiener
from lamafd._spec.allocation import Allocation, Layer
from lamafd._spec.dmrs import cdm_group, shares_group


def wiener_filter(
    arithmetic: Floating, allocation: Allocation, layer: Layer, number: int, averaged: Complexes
) -> Complexes:
    """From (pilots, antennas) to (subcarriers, antennas).

    Each PRB is the middle of its window, except near the allocation's ends.
    """
    window, parts = min(allocation.prbs, WINDOW), averaged.view(float)
    chosen = wiener(allocation.dmrs_type, window, number, shares_group(allocation, layer))
    aims = aimed(arithmetic, allocation.dmrs_type, chosen.differences)
    taps, middle = arithmetic.narrow("coefficient", aims), window // 2
    pilots = len(parts) // allocation.prbs
    windows = sliding_window_view(parts, window * pilots, axis=0)[::pilots].swapaxes(1, 2)
    sums = taps[:middle] @ windows[0], taps[middle] @ windows, taps[middle + 1 :] @ windows[-1]
    polynomial = arithmetic.narrow("polynomial", np.concatenate(sums).view(complex))
    basis = cubic(allocation.dmrs_type, cdm_group(allocation.dmrs_type, layer.port))
    values = (basis @ polynomial.view(float)).view(complex)
    return arithmetic.narrow("filtered", values.reshape(-1, averaged.shape[1]))
