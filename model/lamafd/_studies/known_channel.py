"""The SNR that a receiver loses by estimating its channel, against one that is told it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import scipy

from lamafd._progress import Finished
from lamafd._reference.state_evolution import SNR_RANGE_DB
from lamafd._studies.error_rate import Effort, Experiment, Point, measure_error_rates
from lamafd._studies.workers import Workers

_STEP_DB, _MOST_STEPS = 3.0, 4  # of the known channel's curve, below the lowest SNR
_LEAST_ERRORS = 10

Share = Callable[[Point], float | None]  # falls from 1 to 0 with the SNR. None where it is chance


def error_share(point: Point) -> float | None:
    return point.ser if point.symbol_errors >= _LEAST_ERRORS else None


def missing_share(point: Point) -> float | None:
    return 1 - point.rate / point.bits if point.symbol_errors >= _LEAST_ERRORS else None


def extended(
    known: Experiment, points: Sequence[Point], effort: Effort, workers: Workers, finished: Finished
) -> list[Point]:
    """The known channel's points, with lower SNRs until they are as bad as any of `points`."""
    own = [point for point in points if point.curve == known.curve.label]
    for _ in range(_MOST_STEPS):
        covered = all(
            (share(own[0]) or 0) >= worse
            for share in (error_share, missing_share)
            for point in points
            if (worse := share(point)) and worse < 1
        )
        if covered or (snr_db := own[0].snr_db - _STEP_DB) < SNR_RANGE_DB[0]:
            break
        own[:0] = measure_error_rates([replace(known, snr_db=[snr_db])], effort, workers, finished)
    return own


def loss_db(point: Point, known: Sequence[Point], share: Share) -> float | None:
    """How much less SNR the known channel needs for this point's share, if its points tell."""
    merits: list[float] = []
    snrs: list[float] = []
    for each in known:
        if (merit := _merit(share(each))) is not None and (not merits or merit > merits[-1]):
            merits.append(merit)
            snrs.append(each.snr_db)
    own = _merit(share(point))
    if own is None or len(merits) < 2 or not merits[0] <= own <= merits[-1]:
        return None
    return point.snr_db - float(scipy.interpolate.PchipInterpolator(merits, snrs)(own))


def _merit(share: float | None) -> float | None:
    """A share is roughly exp(−c · SNR), so this is nearly a straight line over decibels."""
    return math.log(-math.log(share)) if share and 0 < share < 1 else None
