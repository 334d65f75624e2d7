"""Random stretches of a core's life, each with the outputs that the C++ engine gives for it."""

from dataclasses import dataclass

import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.inputs import quantise_inputs
from lamafd._channels.sources import complex_normal
from lamafd._engine.build import load_engine
from lamafd._engine.run import run_engine
from lamafd._spec.constellation import modulate
from lamafd._spec.design import core_of
from lamafd._spec.uplink import Uplink
from lamafd._vectors.beats import input_beats, result_beats
from rtl_tb.drivers.stimulus import any_complex, any_values

KINDS = ("Rayleigh", "correlated", "line of sight", "holes", "twins", "any bits", "from a file")


@dataclass
class Episode:
    kind: str
    mask: int
    channels: int
    vectors: int
    inputs: dict
    expected: np.ndarray


def channels(design, rng, kind, count, pools):
    antennas, users = design.antennas, design.users
    h = complex_normal(rng, count, antennas, users)
    if kind == "correlated":
        apart = np.abs(np.subtract.outer(*[np.arange(antennas)] * 2))
        h = np.linalg.cholesky(rng.uniform(0.5, 0.999) ** apart) @ h
    elif kind == "line of sight":
        h = 0.03 * h + np.exp(
            1j * np.arange(antennas)[:, None] * rng.normal(size=(count, 1, users))
        )
    elif kind == "holes":  # silent users, antennas and whole channels
        for shape in ((count, 1, users), (count, antennas, 1), (count, 1, 1)):
            h *= rng.random(shape) < 0.8
    elif kind == "twins":
        h[..., -1] = h[..., 0]
    elif kind == "from a file":
        pool = pools[rng.integers(len(pools))]
        pool = pool.reshape(-1, *pool.shape[-2:])
        rows = np.arange(antennas)[:, None] % pool.shape[1]
        columns = rng.integers(pool.shape[2], size=(count, 1, users))
        h = pool[rng.integers(len(pool), size=(count, 1, 1)), rows, columns]
        h /= np.sqrt(np.mean(np.abs(h) ** 2, axis=1, keepdims=True))
    gain_db = rng.choice([0, 3, 10, 30]) * rng.uniform(-1, 1, (count, 1, users))
    return h * 10 ** ((gain_db + rng.choice([0, 0, -3, 3, 12])) / 20) / np.sqrt(antennas)


def episode(design, rng, most_vectors, pools=()):
    core, clusters = core_of(design), len(design.cluster_sizes)
    kind = str(rng.choice(KINDS if pools else KINDS[:-1]))
    per_channel = int(rng.choice([1, design.vectors_per_channel, rng.integers(1, 40)]))
    count = max(int(rng.integers(most_vectors)) // per_channel, 1)
    h = channels(design, rng, kind, count, pools)
    codes = rng.integers(core.constellation.code + 1, size=(count, 1, design.users))
    bits = rng.integers(2, size=(count, per_channel, design.users, core.constellation.bits))
    n0 = 10 ** rng.uniform(-6, 0.5, (count, 1))
    noise = complex_normal(rng, count, per_channel, design.antennas) * np.sqrt(n0[..., None])
    y = modulate(codes, bits) @ h.swapaxes(1, 2) + noise
    h, y, n0 = quantise_inputs(Datapath(design), h, y, n0[:, 0])
    if kind == "any bits":
        h, y = (any_complex(rng, each.format, *each.re.raw.shape) for each in (h, y))
        n0 = any_values(rng, n0.format, count, 1).rearranged(lambda raw: raw.repeat(clusters, 1))

    mask = (1 << clusters) - 1 if rng.random() < 0.6 else int(rng.integers(1, 1 << clusters))
    active = tuple(c for c in range(clusters) if mask >> c & 1)
    uplink = Uplink(h.value[:, None], y.value, n0.value[:, :1], codes, active)
    tags = rng.integers(256, size=(count, per_channel))
    expected = result_beats(design, run_engine(load_engine(), design, uplink, jobs=1), tags, False)
    inputs = input_beats(design, h, y, n0, codes[:, 0], tags)
    return Episode(kind, mask, count, count * per_channel, inputs, expected)
