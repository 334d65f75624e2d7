"""A seeded sweep of small designs in random formats, on extreme values and broken frames."""

import os
import random
from contextlib import suppress
from functools import cache

import numpy as np
import pytest

from draws import draw
from lamafd import Design, LamafdError
from lamafd._bittrue.datapath import RunLog
from lamafd._models import run_compiled, run_fastest, run_readable
from lamafd._spec.default_formats import FRACTIONS
from lamafd._spec.design import LINKS, core_of
from lamafd._spec.formats import Format
from lamafd._spec.signals import MAX_WIDTH, MIN_WIDTH
from marks import sweep, sweep_except
from simulation import run_kernel_stress, run_stress

FIRST = int(os.environ.get("LAMAFD_RANDOM_SEED", "0"))
ASKED = int(os.environ.get("LAMAFD_RANDOM_DESIGNS", "0"))
SEEDS = range(FIRST, FIRST + (ASKED or 6))
IN_CI = [] if ASKED else SEEDS[:4:3]  # one that inverts G, and one that does not


def random_system(rng, seed):
    per_beat, users = rng.choice([1, 1, 2]), rng.randint(1, 4)
    sizes = [per_beat * rng.randint(1, 3) for _ in range(rng.randint(1, 4))]
    inverting = ["lmmse", "lama-lmmse", "lama-lmmse", *["zf"] * (min(sizes) >= users)]
    return Design(
        antennas=sum(sizes),
        users=users,
        clusters=sizes,
        modulation=["qpsk", "16qam", "64qam", "256qam"][seed % 4],
        equalizer=rng.choice(inverting if seed % 6 > 2 else ["lama-tracked"] * 2 + ["lama", "mrc"]),
        architecture=rng.choice(["fd", "pd"]),
        link=rng.choice(LINKS),
        iterations=rng.randint(1, 3),
        damping=rng.choice([1, rng.uniform(0.3, 1)]),
        vectors_per_channel=rng.randint(1, 14),
        word_length=rng.choice([None, rng.randint(6, 20)]),
        formats={"magnitude": rng.randint(4, 6), "log_rho": rng.randint(4, 5)},
        hardware={
            "antennas_per_beat": per_beat,
            "users_per_beat": rng.choice([1, rng.randint(1, users)]),
            "normalise_lanes": rng.choice([1, 1 << (users - 1).bit_length()]),
        },
    )


def random_format(rng, usual, far):
    """Any width. The binary point is near its usual place, or if `far`, anywhere."""
    width = rng.randint(MIN_WIDTH, MAX_WIDTH)
    near = width - usual.signed - usual.integer + rng.randint(-2, 2)
    return Format(usual.signed, width, rng.choice(FRACTIONS) if far else near)


def distinct_outputs(design, sent):
    return len(np.unique(run_fastest(design, sent.uplink(design)).z))


@cache
def random_design(seed):
    """A format is kept only if z still varies. Most would make it 0, and hide every fault."""
    rng = random.Random(seed)
    design, odds = random_system(rng, seed), rng.choice([0.1, 0.3, 0.6])
    sent = draw(design, 15, channels=16, vectors=2)
    enough = 0.8 * distinct_outputs(design, sent)
    formats = core_of(design).formats
    for name in rng.sample(list(formats), len(formats)):
        for _ in range(30):
            chosen = {name: str(random_format(rng, formats[name], rng.random() < odds))}
            with suppress(LamafdError):  # it does not load, or has no hardware
                changed = design.replace(formats={**design.formats, **chosen})
                if distinct_outputs(changed, sent) >= enough:
                    design = changed
                    break
    return design


@pytest.mark.parametrize("seed", sweep_except(SEEDS, in_ci=IN_CI))
def test_engine_matches_the_model(seed):
    design = random_design(seed)
    sent = draw(design, 15, channels=40, vectors=3, seed=seed)
    gains = np.geomspace(0.01, 30, 40)[:, None, None]
    sent.h[:] *= gains[..., None]
    sent.y[:] *= gains
    uplink = sent.uplink(design)
    engine, model = run_compiled(design, uplink), run_readable(design, uplink, RunLog())
    if engine is None:
        pytest.skip("its sums are too wide for the engine, so the model takes its place")
    for name in ("z", "variance", "llr", "saturated"):
        np.testing.assert_array_equal(getattr(engine, name), getattr(model, name), err_msg=name)


# Verilator's builds are slow, so it takes only two.
@pytest.mark.parametrize(
    ("simulator", "seed"),
    sweep_except([("icarus", seed) for seed in SEEDS], in_ci=[("icarus", s) for s in IN_CI[:1]])
    + [sweep("verilator", seed) for seed in SEEDS[:4:3]],
)
def test_rtl_matches_the_model(simulator, seed, tmp_path):
    run_stress(simulator, random_design(seed), tmp_path)


# So are the kernel's. It takes all designs only if a number of them is asked for.
@pytest.mark.sweep
@pytest.mark.parametrize("seed", SEEDS if ASKED else SEEDS[-1:])
def test_kernel_matches_the_model(seed, tmp_path):
    run_kernel_stress(random_design(seed), tmp_path)
