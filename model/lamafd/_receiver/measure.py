"""What a layer's correlations tell: its delay, delay spread, SNR and frequency offset."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.correlate import LAGS, Correlations
from lamafd._receiver.filters import NOISES, SPREADS, WINDOW, Filter, wiener
from lamafd._spec.allocation import Allocation, Layer
from lamafd._spec.dmrs import pair_spacing, shares_group
from lamafd._spec.tags import STEPS_IN_ANGLE

# Half the mean squared difference at a lag is the noise, plus a series in the lag's square. These
# weights of the lags 1, 2, … cancel the first terms of that series, and leave the noise.
_NOISE_WEIGHTS = {1: (1,), 2: (4, -1), 4: (56, -28, 8, -1)}
_LEAST_POWER = 2.0**-7  # of the energy. A scheduled layer is more likely faint than absent
_FAINT = 16  # standard errors of a correlation. Below that, no delay spread can be measured
_USUAL_SPREAD = 2.0**-8  # what a faint layer is taken to lose of its power at lag 1
_PRIOR = 4  # the concentration of a von Mises prior on an angle, which favours ±0.5 rad


@dataclass(frozen=True)
class Measured:
    """The fields of the record `measured`."""

    delay_step: float  # turns for each subcarrier
    frequency_step: float  # turns for each symbol
    filter: int
    share: float
    leverage: float
    opening: complex
    closing: complex


def measure(
    arithmetic: Floating,
    allocation: Allocation,
    layer: Layer,
    sums: Correlations,
    given_step: float,
) -> Measured:
    """`given_step` stands in for the frequency offset where there is only one DM-RS position."""
    polars = [arithmetic.polar(each, f"lag{lag}") for lag, each in enumerate(sums.along, start=1)]
    differences = []
    for lag, ((size, _), energy) in enumerate(zip(polars, sums.energy_along, strict=True), start=1):
        difference = (energy - size) * sums.pairs / (sums.pairs - lag)
        differences.append(_rounded(arithmetic, difference, f"lag{lag}.difference"))
    weights = _NOISE_WEIGHTS[len(polars)]
    noise = _rounded(arithmetic, np.dot(weights, differences) / sum(weights), "noise")
    noise = min(max(noise, 0), sums.energy)
    power, decorrelation, delay = sums.energy - noise, differences[-1] - noise, polars[0][1]

    # Adding a real number to a correlation draws its angle toward 0, as far as it is uncertain.
    root = float(arithmetic.constant("correlation", sums.samples**-0.5))
    error = _rounded(arithmetic, noise * root, "standard_error")
    prior = _PRIOR * error * _ratio(arithmetic, error, power, "prior")
    prior = _rounded(arithmetic, min(prior, 1), "prior")
    if_faint = _faint(arithmetic, sums, polars, prior, error)  # every slot's trace has its signals
    if power < _FAINT * error:
        delay, power = if_faint
        noise, decorrelation = sums.energy - power, _USUAL_SPREAD * power * len(polars) ** 2

    power = _rounded(arithmetic, max(power, _LEAST_POWER * sums.energy), "power")
    delay_step = delay / pair_spacing(allocation.dmrs_type)
    delay_step = float(arithmetic.narrow("phase_step", delay_step, "delay"))
    across = [each + prior for each in sums.across]
    frequency_step = _frequency_step(arithmetic, allocation, across, given_step)

    positions = len(across) + 1
    number = _filter_number(power, noise * 2 / (3 * positions), decorrelation, len(polars))
    window, shared = min(allocation.prbs, WINDOW), shares_group(allocation, layer)
    chosen = wiener(allocation.dmrs_type, window, number, shared)
    calibration = _calibration(arithmetic, chosen, power, noise, positions)
    leverage = arithmetic.constant("coefficient", chosen.leverage) * calibration

    def toward_root(step: float, label: str) -> complex:
        turned = arithmetic.phasor(-STEPS_IN_ANGLE * step, label)
        return complex(arithmetic.narrow("h", power * arithmetic.unit("h") * turned, label))

    return Measured(
        delay_step,
        frequency_step,
        number,
        float(arithmetic.narrow("weight", calibration / len(allocation.dmrs_symbols), "mean")),
        float(arithmetic.narrow("calibration", leverage, "leverage")),
        toward_root(frequency_step, "opening"),
        toward_root(delay_step, "closing"),
    )


def _frequency_step(
    arithmetic: Floating, allocation: Allocation, across: Sequence[complex], given_step: float
) -> float:
    step = given_step
    if across:
        first, last = allocation.dmrs_symbols[0], allocation.dmrs_symbols[-allocation.dmrs_length]
        turns = sum(arithmetic.angle(each, f"gap{gap}") for gap, each in enumerate(across))
        step = turns / (last - first)
    return float(arithmetic.narrow("phase_step", step, "frequency"))


def _filter_number(power: float, noise: float, decorrelation: float, lag: int) -> int:
    """The filter for the nearest SNR, and for a spread well above the measured one.

    A filter that is too wide lets a little more noise through. One that is too narrow cuts off
    echoes, and no SNR mends that.
    """
    spread = _first_above(SPREADS, 3 * decorrelation, 2 * (power - decorrelation) * lag**2)
    return spread * len(NOISES) + _first_above(NOISES, noise, power)


def _first_above(steps: Sequence[float], numerator: float, denominator: float) -> int:
    fitting = (n for n, step in enumerate(steps) if numerator <= step * denominator)
    return next(fitting, len(steps) - 1)


def _calibration(
    arithmetic: Floating, chosen: Filter, power: float, noise: float, positions: int
) -> float:
    """The gain with which E[ĥ* h] = E|ĥ|², so that the estimate's error acts as noise.

    A Wiener filter needs none at its own SNR, but the bank's SNRs are far apart.
    """
    overlap, signal_gain, noise_gain = arithmetic.constant(
        "coefficient", [chosen.overlap, chosen.signal_gain, 2 * chosen.noise_gain / positions]
    )
    wanted = _rounded(arithmetic, overlap * power, "overlap")
    got = _rounded(arithmetic, signal_gain * power + noise_gain * noise, "output")
    return float(arithmetic.narrow("calibration", wanted / got if got > 0 else 0))


def _faint(
    arithmetic: Floating,
    sums: Correlations,
    polars: list[tuple[float, float]],
    prior: float,
    error: float,
) -> tuple[float, float]:
    """The angle at lag 1 and the power, from all correlations together."""
    arithmetic = arithmetic.inside("faint")
    delay, certainty = arithmetic.angle(sums.along[0] + prior, "lag1"), polars[0][0] + prior
    for lag in (lag for lag in LAGS if 1 < lag <= len(polars)):  # each counts by lag² × its size
        size, angle = polars[lag - 1]
        certainty += lag**2 * size
        share = _ratio(arithmetic, lag**2 * size, certainty, f"lag{lag}")
        step = ((angle - lag * delay + 0.5) % 1 - 0.5) / lag
        delay = float(arithmetic.narrow("angle", delay + share * step, f"lag{lag}"))

    sizes, angles = np.array(polars).T
    lags = np.arange(1, len(polars) + 1)
    total = arithmetic.phasor(angles - lags * delay, "aligning").real @ sizes
    for gap, each in enumerate(sums.across):
        total += arithmetic.polar(each + prior, f"gap{gap}")[0] - prior
    positions = len(sums.across) + 1
    terms = positions * np.sum(sums.pairs - lags) + len(sums.across) * sums.pairs_across
    power = _rounded(arithmetic, total * positions * sums.pairs / terms, "mean")
    # Noise alone would pass for a little power, and make the LLRs too sure.
    shrunk = power - error * _ratio(arithmetic, error / 2, power, "shrinking")
    return delay, _rounded(arithmetic, min(max(shrunk, 0), sums.energy), "shrunk")


def _ratio(arithmetic: Floating, part: float, whole: float, label: str) -> float:
    """At most 1."""
    return _rounded(arithmetic, part / max(whole, part) if part else 0, f"{label}.ratio")


def _rounded(arithmetic: Floating, exact: float, label: str) -> float:
    return float(arithmetic.narrow("correlation", exact, label))
