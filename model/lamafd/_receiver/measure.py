"""What a layer's correlations tell: its delay, delay spread, SNR and frequency offset."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.correlate import LAGS, Correlations
from lamafd._spec.allocation import Allocation
from lamafd._spec.dmrs import pair_spacing

# Half the mean squared difference at a lag is the noise, plus a series in the lag's square. These
# weights of the lags 1, 2, … cancel the first terms of that series, and leave the noise.
_NOISE_WEIGHTS = {1: (1,), 2: (4, -1), 4: (56, -28, 8, -1)}
_LEAST_POWER = 2.0**-7  # of the energy. A scheduled layer is more likely faint than absent
_FAINT = 16  # standard errors of a correlation. Below that, no delay spread can be measured
_USUAL_SPREAD = 2.0**-8  # what a faint layer is taken to lose of its power at lag 1
_PRIOR = 4  # the concentration of a von Mises prior on an angle, which favours ±0.5 rad


@dataclass(frozen=True)
class Offsets:
    delay_step: float  # turns for each subcarrier
    frequency_step: float  # turns for each symbol


@dataclass(frozen=True)
class Measured:
    """The powers are a pair's, on the scale of the correlations."""

    offsets: Offsets
    power: float
    noise: float
    decorrelation: float  # what the power loses at `lag` pairs
    lag: int
    # What the cluster gives toward the offsets of the whole array:
    delayed: complex  # the power, at the angle of the delay
    across: list[complex]


def measure(
    arithmetic: Floating, allocation: Allocation, sums: Correlations, given_step: float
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
    across = [each + prior for each in sums.across]
    delayed = arithmetic.narrow("correlation", power * arithmetic.phasor(delay, "mean"), "delayed")
    return Measured(
        _offsets(arithmetic, allocation, delay, across, given_step),
        power,
        noise,
        decorrelation,
        len(polars),
        complex(delayed),
        across,
    )


def joint_offsets(
    arithmetic: Floating, allocation: Allocation, clusters: Sequence[Measured], given_step: float
) -> Offsets:
    """From the sums of the clusters' correlations, which the fusion tree can add as it does G."""
    delay = arithmetic.angle(sum(each.delayed for each in clusters), "delayed")
    across = [sum(gap) for gap in zip(*(each.across for each in clusters), strict=True)]
    return _offsets(arithmetic, allocation, delay, across, given_step)


def _offsets(
    arithmetic: Floating,
    allocation: Allocation,
    delay: float,
    across: Sequence[complex],
    given_step: float,
) -> Offsets:
    frequency = given_step
    if across:
        first, last = allocation.dmrs_symbols[0], allocation.dmrs_symbols[-allocation.dmrs_length]
        turns = sum(arithmetic.angle(each, f"gap{gap}") for gap, each in enumerate(across))
        frequency = turns / (last - first)
    return Offsets(
        float(arithmetic.narrow("phase_step", delay / pair_spacing(allocation.dmrs_type), "delay")),
        float(arithmetic.narrow("phase_step", frequency, "frequency")),
    )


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
