"""A seeded sweep of small designs, on extreme values and broken frames."""

import os
import random

import pytest

from lamafd import Design
from simulation import run_hostile

COUNT = int(os.environ.get("LAMAFD_RANDOM_DESIGNS", "6"))


def random_design(seed):
    rng = random.Random(seed)
    per_beat, users = rng.choice([1, 1, 2]), rng.randint(1, 4)
    sizes = [per_beat * rng.randint(1, 3) for _ in range(rng.randint(1, 4))]
    lanes = rng.choice([1, 1 << (users - 1).bit_length()])
    inverting = ["lmmse", "lama-lmmse", "lama-lmmse", *["zf"] * (min(sizes) >= users)]
    return Design(
        antennas=sum(sizes),
        users=users,
        clusters=sizes,
        modulation=["qpsk", "16qam", "64qam", "256qam"][seed % 4],
        equalizer=rng.choice(inverting if seed % 6 > 2 else ["lama-tracked"] * 2 + ["lama", "mrc"]),
        architecture=rng.choice(["fd", "pd"]),
        iterations=rng.randint(1, 3),
        damping=rng.choice([1, rng.uniform(0.3, 1)]),
        vectors_per_channel=rng.randint(1, 14),
        word_length=rng.choice([None, rng.randint(6, 20)]),
        formats={"magnitude": rng.randint(4, 6), "log_rho": rng.randint(4, 5)},
        hardware={"antennas_per_beat": per_beat, "normalise_lanes": lanes},
    )


# Verilator's builds are slow, so it takes every third design.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("simulator", "seed"), [("icarus" if seed % 3 else "verilator", seed) for seed in range(COUNT)]
)
def test_rtl_matches_the_model(simulator, seed, tmp_path):
    run_hostile(simulator, random_design(seed), tmp_path)
