"""The SNR at which a measured figure reaches its target."""

import math
from collections.abc import Callable

_LOWEST_DB, _HIGHEST_DB = -60, 42
_FAR, _STRIDE_DB = 0.5, 3  # while the excess is larger than this, the search takes longer steps


def crossing_snr(excess: Callable[[int], float], start_db: int) -> float:
    """Where `excess` falls to 0, interpolated between whole decibels. Infinite if it never does.

    `excess` is the logarithm of the figure over its target. It is asked more than once for an SNR.
    """
    low = start_db
    while excess(low) <= 0:
        if low <= _LOWEST_DB:
            return -math.inf
        low -= 1
    while excess(low + 1) > 0:
        if low >= _HIGHEST_DB:
            return math.inf
        far = excess(low + 1) > _FAR and excess(low + 1 + _STRIDE_DB) > 0
        low += _STRIDE_DB if far else 1
    return low + excess(low) / (excess(low) - excess(low + 1))
