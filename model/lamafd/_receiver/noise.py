"""Each PRB's noise, from the pilots' residuals, and the gain that takes it to one N0."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import BitTrue, Floating
from lamafd._spec.allocation import CDM_GROUPS, PRB, Allocation
from lamafd._spec.dmrs import cdm_group, outer_symbols, pilot_subcarriers
from lamafd._spec.ranges import GRID_ENERGY, GRID_N0
from lamafd._spec.signals import GAIN_SHIFT_WIDTH, LEAST_GAIN_OCTAVE

_FLOATING_ENERGY = 1e9  # only so that a grid without noise has a gain


@dataclass(frozen=True)
class Energies:
    """For each PRB, over the outer DM-RS symbols of the CDM groups that have layers."""

    residual: Reals
    received: Reals
    groups: int


@dataclass(frozen=True)
class Gains:
    """For each PRB. A gain is a mantissa times 2^octaves."""

    noise: Reals  # the power at one antenna
    grid: Reals
    channel: Reals  # which also takes out the pilots' amplitude
    octaves: Reals


def residual(
    arithmetic: Floating,
    allocation: Allocation,
    pilots: Sequence[Complexes],
    filtered: Sequence[Complexes],
    arriving: Sequence[Complexes],
) -> Energies:
    """`pilots` is by CDM group, and the other two are by layer."""
    groups = [cdm_group(allocation.dmrs_type, layer.port) for layer in allocation.layers]
    left_over, received = np.zeros((2, allocation.prbs))
    for group in sorted({*groups}):
        at = pilot_subcarriers(allocation.dmrs_type, group, allocation.prbs)
        own = [number for number, each in enumerate(groups) if each == group]
        sent = np.stack([arriving[number] for number in own], axis=2)
        words = pilots[group][:, outer_symbols(allocation)]
        rest = words - sent @ np.stack([filtered[number][at] for number in own], axis=1)
        rest = arithmetic.narrow("pilot_residual", rest, f"group{group}")
        left_over += _by_prb(rest, allocation.prbs)
        received += _by_prb(words, allocation.prbs)
    return Energies(left_over, received, len({*groups}))


def _by_prb(values: Complexes, prbs: int) -> Reals:
    flat = values.reshape(prbs, -1)
    return np.asarray(np.vecdot(flat, flat).real)


def log_ceiling(arithmetic: Floating, all_antennas: int) -> float:
    """The least noise that the equalizer is told of, over what an antenna receives, in octaves."""
    energy = GRID_ENERGY if isinstance(arithmetic, BitTrue) else _FLOATING_ENERGY
    return float(arithmetic.log2(all_antennas * GRID_N0 / energy))


def noise(
    arithmetic: Floating,
    allocation: Allocation,
    energies: Energies,
    leverage: float,
    antennas: int,
    all_antennas: int,
) -> Gains:
    """The equalizer's noise is the PRB's own, plus the error of every layer's estimate.

    `leverage` is the sum of the layers'. In logarithms, the quotients and the root are sums.
    """
    symbols, boost, log2 = len(allocation.dmrs_symbols), allocation.cdm_groups, arithmetic.log2
    terms = PRB // CDM_GROUPS[allocation.dmrs_type] * len(outer_symbols(allocation)) * antennas
    # The filters have fitted a part of the noise, which the residuals then lack.
    dimensions = symbols * energies.groups
    each = log2(energies.residual, "residual") - log2(max(dimensions - leverage, dimensions / 8))
    with_error = each + log2(symbols * boost + leverage)
    # Where the SNR is beyond the formats, the equalizer is told of more noise than there is.
    least = log2(energies.received, "received") + log_ceiling(arithmetic, all_antennas)
    total = np.maximum(with_error, least) - log2(terms * boost)

    gain = (math.log2(GRID_N0) - total) / 2
    if isinstance(arithmetic, BitTrue):
        lowest, step = LEAST_GAIN_OCTAVE - 1, arithmetic.formats["prb_noise"].lsb / 2
        gain = np.clip(gain, lowest, lowest + 2**GAIN_SHIFT_WIDTH - step)
    octaves = np.floor(gain) + 1
    grid, channel = mantissas(arithmetic, gain - octaves, boost)
    arithmetic.traced("whitening", grid)
    power = np.where(energies.residual > 0, 2**each * symbols / terms, 0)
    return Gains(power, grid, channel, octaves)


def mantissas(arithmetic: Floating, log_mantissa: Reals, boost: int) -> tuple[Reals, Reals]:
    """Those for y and for H, given a logarithm from −1 to 0. The hardware has them as a table."""
    grid = arithmetic.constant("whitening", 2**log_mantissa)
    return grid, arithmetic.constant("weight", grid / math.sqrt(boost))
