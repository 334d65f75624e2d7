"""What the state evolution says of a design: its error rate, its SNR loss and the load it bears."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from lamafd._caller import setting
from lamafd._errors import LamafdError
from lamafd._reference.awgn import achievable_rate, symbol_error_rate, variance_for_rate
from lamafd._reference.state_evolution import LargeSystem, noise_power
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.equalizers import EQUALIZERS

FLOOR_SER = 1e-6  # an SER above this without noise is an error floor
_NO_NOISE = 1e-12
_MOST_ITERATIONS = 200


@dataclass(frozen=True)
class Prediction:
    snr_db: float
    variance: float
    ser: float
    rate: float
    snr_loss_db: float  # against an interference-free channel of the same rate
    fusion_weights: list[float]
    bound: bool  # these are L-MMSE's figures, and the design's variance is at most this


def predict(design: Design, snr_db: float, converged: bool = False) -> Prediction:
    system, n0 = LargeSystem.of(design, converged), float(noise_power(design, snr_db))
    variance = system.variance(n0)
    return Prediction(
        snr_db,
        variance,
        symbol_error_rate(system.constellation, variance),
        achievable_rate(system.constellation, variance),
        10 * math.log10(variance / n0),
        system.fusion_weights(n0),
        equalizer_of(design).bounded,
    )


def _largest(holds: Callable[[float], bool], low: float, high: float) -> float | None:
    """By bisection, which unlike a root finder is safe where LAMA's fixed point jumps."""
    if not holds(low):
        return None
    while high / low > 1 + 1e-7:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def snr_loss_db(system: LargeSystem, rate: float) -> float | None:
    """The extra Es/N0 for `rate`, against an interference-free channel. None if none is enough."""
    target = variance_for_rate(system.constellation, rate)
    n0 = _largest(lambda n0: system.variance(n0) <= target, _NO_NOISE, target)
    return None if n0 is None else 10 * math.log10(target / n0)


def largest_beta(system: LargeSystem, rate: float, loss_db: float) -> float:
    """The most users for each antenna that reach `rate` within `loss_db`, whatever system.beta."""
    if not 1e-3 <= loss_db <= 100:
        raise LamafdError(f"an SNR loss of {loss_db:g} dB is out of range. Choose 0.001 to 100.")
    target = variance_for_rate(system.constellation, rate)
    n0 = target * 10 ** (-loss_db / 10)
    most = min(system.shares) if EQUALIZERS[system.equalizer].needs_full_rank else 1e7
    return (
        _largest(lambda beta: replace(system, beta=beta).variance(n0) <= target, 1e-12, most) or 0
    )


def _ser(system: LargeSystem, n0: float) -> float:
    return symbol_error_rate(system.constellation, system.variance(n0))


def snr_for_ser(design: Design, ser: float) -> float:
    """The SNR at which the SE predicts `ser`, or 1 dB above its floor if it never does."""
    system = LargeSystem.of(design)
    floor = system.variance(_NO_NOISE)
    if _ser(system, _NO_NOISE) < ser:
        n0 = _largest(lambda n0: _ser(system, n0) <= ser, _NO_NOISE, 1e3)
    else:
        n0 = _largest(lambda n0: system.variance(n0) <= floor * 10**0.1, _NO_NOISE, 1e3)
    if n0 is None or math.isinf(floor):  # zf with as many users as antennas has no limit
        return 20.0
    return round(10 * math.log10(core_of(design).beta / n0), 2)


def snr_sweep(designs: Sequence[Design], lowest_ser: float) -> list[float]:
    """Whole decibels that take every design from an SER of 0.1 down to `lowest_ser`."""
    ends = [snr_for_ser(design, ser) for design in designs for ser in (0.1, lowest_ser)]
    first = math.floor(min(ends))
    last = max(math.ceil(max(ends)), first + 6)
    step = math.ceil((last - first) / 12)
    return [float(snr) for snr in range(first, last + step, step)]


def error_floor(design: Design) -> str | None:
    """A warning with its remedy, if the SE predicts errors that no SNR removes."""
    system = LargeSystem.of(design)
    if math.isinf(system.variance(_NO_NOISE)):
        return "zf with as many users as antennas has no finite prediction. Use lmmse."
    floor = _ser(system, _NO_NOISE)
    if floor <= FLOOR_SER:
        return None
    iterates = equalizer_of(design).iterates
    cause = f"T = {design.iterations}" if iterates else design.equalizer
    finding = "cannot rule out" if equalizer_of(design).bounded else "predicts"
    warning = f"the state evolution {finding} an error floor at SER {floor:.1e} for {cause}."

    def clears(iterations: int) -> bool:
        return (
            _ser(replace(system, equalizer="lama", iterations=iterations), _NO_NOISE) <= FLOOR_SER
        )

    if not clears(_MOST_ITERATIONS):
        fewer = ", or fewer clusters" if len(system.shares) > 1 else ""
        return f"{warning} No T removes it: use more antennas, fewer users or smaller QAM{fewer}."
    enough = next(t for t in range(1, _MOST_ITERATIONS + 1) if clears(t))
    change = {} if iterates else {"equalizer": "lama-tracked"}
    return f"{warning} T = {enough} removes it: {setting(**change, iterations=enough)}"
