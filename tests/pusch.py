"""A PUSCH transmitter and a channel for the receiver's tests, written straight from TS 38.211.

It shares no code with the package's pilots or its map of the data.
"""

from dataclasses import dataclass

import numpy as np

from lamafd import Design
from lamafd._spec.constellation import BITS_PER_SYMBOL, Constellation

ARRAY = Design(
    antennas=16,
    users=4,
    clusters=2,
    modulation="256qam",
    equalizer="lama-lmmse",
    architecture="pd",
    input="grid",
)
# Tables 6.4.1.1.3-1 and -2, by type and port: Δ, w_f(1) and w_t(1).
PORTS = {
    1: [(delta, f, t) for t in (1, -1) for delta in (0, 1) for f in (1, -1)],
    2: [(delta, f, t) for t in (1, -1) for delta in (0, 2, 4) for f in (1, -1)],
}


def gold(c_init, length):
    x1, x2 = [1] + [0] * 30, [c_init >> n & 1 for n in range(31)]
    for n in range(1600 + length):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    return np.bitwise_xor(x1, x2)[1600 : 1600 + length]


def gaussian(rng, *shape):
    return rng.normal(0, np.sqrt(0.5), (*shape, 2)) @ [1, 1j]


def pilots(allocation, layer, slot, first_crb):
    """(14, subcarriers), from common resource block 0 on, and then cut to the allocation."""
    first, kind = 12 * (first_crb + allocation.first_prb), allocation.dmrs_type
    grid = np.zeros((14, first + 12 * allocation.prbs), complex)
    delta, w_f, w_t = PORTS[kind][layer.port]
    period, stride = (4, 2) if kind == 1 else (6, 1)
    for index, symbol in enumerate(allocation.dmrs_symbols):
        n_id = layer.scrambling_id
        c_init = 2**17 * (14 * slot + symbol + 1) * (2 * n_id + 1) + 2 * n_id + layer.n_scid
        c = gold(c_init % 2**31, grid.shape[1])
        r = ((1 - 2 * c[0::2]) + 1j * (1 - 2 * c[1::2])) / np.sqrt(2)
        for n in range(grid.shape[1] // period):
            for k in (0, 1):
                cover = w_f**k * w_t ** (index % allocation.dmrs_length)
                grid[symbol, period * n + stride * k + delta] = cover * r[2 * n + k]
    return np.sqrt(allocation.cdm_groups) * grid[:, first:]


def has_data(allocation, symbol, subcarrier):
    group = subcarrier % 2 if allocation.dmrs_type == 1 else subcarrier % 6 // 2
    return symbol not in allocation.dmrs_symbols or group >= allocation.cdm_groups


@dataclass
class Sent:
    grid: np.ndarray  # (B, 14, subcarriers)
    symbols: list  # for each allocation, (N, L)
    bits: list  # for each allocation and layer, (N, its bits)
    channels: list  # for each allocation, (subcarriers, B, L), at symbol 6.5


def send(
    allocations, antennas=16, n0=1e-4, slot=0, first_crb=0, delays=0, offsets=0, gains=1, seed=0
):
    """At 30 kHz, through one path for each layer, with a power of 1 at each antenna."""
    rng = np.random.default_rng(seed)
    width = 12 * max(each.first_prb + each.prbs for each in allocations)
    sent = Sent(np.sqrt(n0) * gaussian(rng, antennas, 14, width), [], [], [])
    for allocation in allocations:
        k, layers = np.arange(12 * allocation.prbs), len(allocation.layers)
        places = [(s, f) for s in allocation.symbols for f in k if has_data(allocation, s, f)]
        sizes = [BITS_PER_SYMBOL[layer.modulation] for layer in allocation.layers]
        bits = [rng.integers(0, 2, (len(places), size)) for size in sizes]
        symbols = np.array([Constellation(each.shape[1]).modulate(each) for each in bits])
        grids = np.array([pilots(allocation, each, slot, first_crb) for each in allocation.layers])
        grids[:, *np.transpose(places)] = symbols
        late = np.exp(-2j * np.pi * 30e3 * k[:, None, None] * np.broadcast_to(delays, layers))
        h = gaussian(np.random.default_rng([seed, 1]), layers, antennas).T * gains * late
        seconds = (np.arange(14)[:, None] - 6.5) * (2048 + 144) / 2048 / 30e3
        turned = np.exp(2j * np.pi * seconds * np.broadcast_to(offsets, layers))
        sent.grid[..., 12 * allocation.first_prb + k] += np.einsum(
            "kbu,su,usk->bsk", h, turned, grids
        )
        sent.symbols.append(symbols.T)
        sent.bits.append(bits)
        sent.channels.append(h)
    return sent


def mse_db(result, symbols):
    """For each layer."""
    return 10 * np.log10(np.mean(np.abs(result.z - symbols) ** 2, axis=0))
