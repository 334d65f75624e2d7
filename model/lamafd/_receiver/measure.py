"""What a layer's pilots tell before they are filtered: its delay, spread, SNR and frequency offset.

All of it follows from sums that one pass over the pilots can gather.
"""

import math
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._spec.allocation import Allocation
from lamafd._spec.dmrs import pair_spacing
from lamafd._spec.signals import WORD

# Half the mean squared difference at a lag is the noise, plus a series in the lag's square. These
# weights of the lags 1, 2, … cancel the first terms of that series, and leave the noise.
_NOISE_WEIGHTS = {1: (1,), 2: (4, -1), 4: (56, -28, 8, -1)}
_LEAST_POWER = 2.0**-8  # of a pair's energy


@dataclass(frozen=True)
class Measured:
    """The powers are those of a pair, on a scale of the layer's own."""

    delay_step: float  # turns for each subcarrier
    frequency_step: float | None  # turns for each symbol, if there are two positions to compare
    power: float
    noise: float
    decorrelation: float  # what the power loses at `lag` pairs
    lag: int
    terms: list[Complexes]  # of the correlations, for each pair: they tell if the pilots match

    @property
    def snr(self) -> float:
        return self.power / max(self.noise, _LEAST_POWER**3)


def pairs_of(
    arithmetic: Floating, allocation: Allocation, pilots: Complexes, phases: Reals
) -> Complexes:
    """Least squares without the cover codes, (pairs, positions, antennas). That takes only signs.

    `pilots` is (pilots, DM-RS symbols, antennas), and `phases` are those that the layer sent.
    """
    length, antennas = allocation.dmrs_length, pilots.shape[-1]
    signs = np.rint(math.sqrt(2) * np.exp(-2j * np.pi * phases)) * (WORD.lsb / (4 * length))
    by_pilot = signs.reshape(len(signs), -1, 1, length) @ pilots.reshape(
        len(signs), -1, length, antennas
    )
    return arithmetic.narrow("pair", (by_pilot[0::2] + by_pilot[1::2])[:, :, 0])


def measure(arithmetic: Floating, allocation: Allocation, pairs: Complexes) -> Measured:
    count, flat = len(pairs), pairs.reshape(len(pairs), -1)
    last_lag = max(lag for lag in _NOISE_WEIGHTS if lag == 1 or 3 * lag <= 2 * count)
    energies = np.vecdot(flat, flat).real
    along = [np.vecdot(flat[:-lag], flat[lag:]) for lag in range(1, last_lag + 1)]
    across = list(np.vecdot(pairs[:, :-1], pairs[:, 1:]).T)
    scale = 2.0 ** -math.frexp(energies.sum())[1]

    def correlation(exact: complex, label: str) -> complex:
        return complex(arithmetic.narrow("correlation", exact, label))

    def polar(terms: Complexes, label: str) -> tuple[float, float]:
        return arithmetic.polar(correlation(terms.sum() * scale, label), label)

    differences, angles = [], []
    for lag, terms in enumerate(along, start=1):
        size, angle = polar(terms, f"lag{lag}")
        # Against the energy of the very pairs in the sum, or fading would pass for noise.
        energy = correlation(
            (energies[:-lag] + energies[lag:]).sum() * scale / 2, f"lag{lag}.energy"
        )
        difference = (energy.real - size) * count / (count - lag)
        differences.append(correlation(difference, f"lag{lag}.difference").real)
        angles.append(angle)

    energy, weights = correlation(energies.sum() * scale, "energy").real, _NOISE_WEIGHTS[last_lag]
    noise = correlation(np.dot(weights, differences) / sum(weights), "noise").real
    noise = min(max(noise, 0), energy)
    power = correlation(max(energy - noise, _LEAST_POWER * energy), "power").real

    delay_step = angles[0] / pair_spacing(allocation.dmrs_type)
    frequency_step = None
    if across:
        turns = sum(polar(terms, f"gap{gap}")[1] for gap, terms in enumerate(across))
        symbols = allocation.dmrs_symbols[-allocation.dmrs_length] - allocation.dmrs_symbols[0]
        frequency_step = float(arithmetic.narrow("phase_step", turns / symbols, "frequency"))
    return Measured(
        float(arithmetic.narrow("phase_step", delay_step, "delay")),
        frequency_step,
        power,
        noise,
        differences[-1] - noise,
        last_lag,
        along[:2] + across,
    )
