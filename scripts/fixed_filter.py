"""The peer that lamafd's estimator is compared with: one fixed filter, on all antennas at once.

It is restated from the model that NVIDIA publishes with Aerial: a flat delay profile, 8 PRBs in and
4 out, and one mean delay for all layers. Around it stand steps like lamafd's own, so that only the
filters differ: each layer's frequency offset, and each PRB's noise from the residuals.
"""

from functools import cache

import numpy as np

import lamafd
from lamafd._arrays import Complexes, Reals
from lamafd._spec import dmrs

_PRBS_IN, _PRBS_OUT = 8, 4
_ASSUMED_NOISE = 1e-3


@cache
def _filter(dmrs_type: int, group: int, prbs: int, width: float) -> Reals:
    """`width` is the delay profile's, times the subcarrier spacing."""
    pilots = dmrs.pilot_subcarriers(dmrs_type, group, prbs)
    cross = np.sinc(width * (np.arange(12 * prbs)[:, None] - pilots))
    cover = (-1) ** np.arange(len(pilots))
    both_ports = cross[pilots] * (1 + np.outer(cover, cover))
    received = both_ports + _ASSUMED_NOISE * np.eye(len(pilots))
    return np.asarray(np.linalg.solve(received, cross.T).T, float)


def _filtered(window: Reals, pilots: Complexes, prbs: int) -> tuple[Complexes, Reals]:
    """(subcarriers, B), and each subcarrier's noise gain."""
    size, per_prb = len(window) // 12, len(pilots) // prbs
    blocks, gains = [], []
    for first in range(0, prbs, _PRBS_OUT):
        start = min(max(first - (_PRBS_IN - _PRBS_OUT) // 2, 0), prbs - size)
        rows = window[12 * (first - start) : 12 * (first - start + _PRBS_OUT)]
        blocks.append(rows @ pilots[per_prb * start : per_prb * (start + size)])
        gains.append(np.sum(rows**2, axis=1))
    return np.concatenate(blocks), np.concatenate(gains)


def fixed_filter(
    grid: Complexes,
    allocation: lamafd.Allocation,
    slot: int,
    width_seconds: float,
    spacing_khz: int = 30,
) -> tuple[Complexes, Reals, Complexes]:
    """From a grid (B, 14, subcarriers): H (subcarriers, B, L), N0 for each subcarrier with the
    estimates' error, and the phasor (14, L) by which each layer is turned in each symbol."""
    kind, prbs, symbols = allocation.dmrs_type, allocation.prbs, np.array(allocation.dmrs_symbols)
    own = grid[..., 12 * allocation.first_prb : 12 * (allocation.first_prb + prbs)].T
    boost, length = allocation.cdm_groups, allocation.dmrs_length
    residuals = [own[dmrs.pilot_elements(allocation, group)] for group in range(boost)]
    groups = [dmrs.cdm_group(kind, layer.port) for layer in allocation.layers]
    sent = [
        np.sqrt(boost) * np.exp(2j * np.pi * dmrs.pilot_phases(allocation, layer, slot, 0))
        for layer in allocation.layers
    ]
    least_squares = np.stack(
        [residuals[g] / s[..., None] for g, s in zip(groups, sent, strict=True)]
    )

    layers, pilots, _, antennas = least_squares.shape
    pairs = least_squares.reshape(layers, pilots // 2, 2, -1, length, antennas).sum(axis=(2, 4))
    delay_step = np.angle(np.vdot(pairs[:, :-1], pairs[:, 1:])) / dmrs.pair_spacing(kind)
    delay = np.exp(1j * delay_step * np.arange(12 * prbs))
    turned = np.angle((pairs[:, :, :-1].conj() * pairs[:, :, 1:]).sum(axis=(1, 3))).sum(axis=1)
    frequency_steps = turned / max(symbols[-length] - symbols[0], 1)
    rotation = np.exp(1j * np.outer(np.arange(14) - symbols.mean(), frequency_steps))

    channels, noise_gains, fitted = [], [], np.zeros(prbs)
    for layer, group in enumerate(groups):
        at, turns = dmrs.pilot_subcarriers(kind, group, prbs), rotation[symbols, layer, None]
        averaged = (least_squares[layer] / turns).mean(axis=1) / delay[at, None]
        window = _filter(kind, group, min(prbs, _PRBS_IN), width_seconds * 1e3 * spacing_khz)
        channel, gains = _filtered(window, averaged, prbs)
        channels.append(channel * delay[:, None])
        noise_gains.append(gains)
        fitted += gains[at].reshape(prbs, -1).mean(axis=1)
        residuals[group] = (
            residuals[group] - sent[layer][..., None] * turns * channels[-1][at, None]
        )

    dimensions = len(symbols) * boost
    power = np.mean([(np.abs(r) ** 2).reshape(prbs, -1).mean(axis=1) for r in residuals], axis=0)
    noise = np.repeat(power / np.maximum(1 - fitted / dimensions, 1 / 8), 12)
    return (
        np.stack(channels, axis=-1),
        noise * (1 + np.sum(noise_gains, axis=0) / dimensions),
        rotation,
    )
