"""The compiled engine equals the readable model in every output, flag and count."""

import platform
import re
import shutil
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from draws import draw
from lamafd import Design, LamafdError, equalize
from lamafd._engine import build, run
from lamafd._engine.settings import engine_settings
from lamafd._equalize import readable_model
from lamafd._spec.coverage import has_hardware
from lamafd._spec.design import core_of
from lamafd._spec.signals import SIGNALS
from lamafd._spec.uplink import Uplink
from marks import slow_except

INVERTING = ["lmmse", "zf", "lama-lmmse"]
TARGETS = [build.NATIVE]
if platform.machine() == "x86_64":  # each width of register has its own code
    TARGETS += ["-march=x86-64", *["-mavx2"] * ("avx2" in Path("/proc/cpuinfo").read_text())]


@st.composite
def designs(choose, equalizers):
    sizes = choose(st.lists(st.integers(1, 20), min_size=1, max_size=3))
    equalizer = choose(st.sampled_from(equalizers))
    design = Design(
        antennas=sum(sizes),
        clusters=sizes,
        users=choose(st.integers(1, min(sizes) if equalizer == "zf" else 19)),
        equalizer=equalizer,
        architecture=choose(st.sampled_from(["fd", "pd"])),
        link=choose(st.sampled_from(["exact", "exact", "compact"])),
        modulation=choose(st.sampled_from(["qpsk", "16qam", "64qam", "256qam"])),
        damping=choose(st.just(1.0) | st.floats(0.001, 1)),
        iterations=choose(st.integers(1, 4)),
        word_length=choose(st.none() | st.integers(3, 20)),
        input="channel" if equalizer == "lama" else choose(st.sampled_from(["channel", "grid"])),
    )
    formats = {}
    for name in choose(st.sets(st.sampled_from(sorted(core_of(design).formats)), max_size=8)):
        usual = core_of(design).formats[name]
        width = choose(
            st.integers(2, 5 if SIGNALS[name].whole else 10 if SIGNALS[name].table_address else 22)
        )
        integer = usual.integer + choose(st.integers(-3, 2))
        integer = 0 if SIGNALS[name].mantissa else integer
        integer = width if SIGNALS[name].whole else integer
        formats[name] = f"{'us'[usual.signed]}{width}/{width - usual.signed - integer}"
    try:
        return design.replace(formats=formats)
    except LamafdError:
        assume(False)


def rotated(design, uplink, leading):
    """With phasors of any angle, some of them large enough to saturate what they turn."""
    rng = np.random.default_rng(0)
    shape = (*leading, len(core_of(design).equalizer_sizes), design.users)
    sizes = rng.choice([1, 1, 1, 1.9], shape)
    return replace(uplink, rotation=sizes * np.exp(2j * np.pi * rng.random(shape)))


def assert_equal(results, model):
    for name in ("z", "variance", "llr", "saturated"):
        np.testing.assert_array_equal(getattr(results, name), getattr(model, name), strict=True)
    for name in ("z", "llr"):  # 0 equals -0, but its sign would flip a hard decision
        own, expected = (np.signbit(getattr(each, name).real) for each in (results, model))
        np.testing.assert_array_equal(own, expected)
    assert {
        name: results.saturations.get(name, 0) for name in model.saturations
    } == model.saturations


@pytest.mark.parametrize("target", slow_except(TARGETS, build.NATIVE))
@settings(max_examples=300)
@given(
    designs(["lama-tracked", "lama", "mrc", *INVERTING]),
    st.integers(1, 35),
    st.integers(-10, 60),
    st.integers(0, 1000),
    st.booleans(),
)
@example(Design(), 14, 3, 0, True)
@example(Design(), 14, 3, 0, False)
@example(Design(antennas=1, users=1, clusters=1, word_length=15), 3, 0, 0, True)
def test_random_designs_on_hard_inputs(target, design, vectors, snr_db, seed, loud):
    assume(has_hardware(design))
    core = core_of(design)
    sent = draw(design, snr_db, channels=9, vectors=vectors, seed=seed)
    if loud:  # then the channels in the other lanes lose their 16-bit products too
        sent.h[1] *= 8
        sent.y[1] *= 8
        sent.h[4] = sent.y[4] = -1e30 - 1e30j
    sent.h[2] /= 30
    sent.h[3, ..., 0] = sent.n0[3] = 0
    sent.y[5, 0, -1] = (0.49999999999999994 - 2.5j) * core.formats["y"].lsb
    sent.h[6:8, ..., -1] = sent.h[6:8, ..., 0]
    sent.n0[7] = 0
    sent.h[8] *= np.geomspace(0.01, 3, design.users)
    rng, count = np.random.default_rng(seed), len(design.cluster_sizes)
    sent.modulation[:] = rng.integers(0, core.constellation.code + 1, sent.modulation.shape)
    active = sorted({*rng.integers(0, count, count + 1).tolist()})
    for rows in (core.cluster_rows[c] for c in range(count) if c not in active):
        sent.h[..., rows, :] = sent.y[..., rows] = 0  # as equalize does
    uplink = sent.uplink(design, active)
    if core.grid:
        shapes = [(), (vectors,), (9, 1), (9, vectors)]
        uplink = rotated(design, uplink, shapes[seed % len(shapes)])
    results = run.run_engine(build.load_engine(target), design, uplink, jobs=1)
    assume(results is not None)
    assert_equal(results, readable_model(design, uplink))


@pytest.mark.parametrize("target", slow_except(TARGETS, build.NATIVE))
@pytest.mark.parametrize("heard_by", [1, 19])
def test_no_level_of_the_inputs_overflows_a_16_bit_product(target, heard_by):
    """Equal entries make each sum as large as the bound on it."""
    formats = {"h": "s18/13", "y": "s18/13", "gram": "s24/12", "mrc": "s24/12"}
    design = Design(antennas=19, users=3, clusters=1, equalizer="lmmse", formats=formats)
    levels = 2 ** np.arange(-0.5, 2.6, 0.25)  # 16 bits end at 4
    for h_level, y_level in product(levels, levels[::3]):
        h, y = np.zeros((19, 3), complex), np.zeros((3, 19), complex)
        h[-heard_by:, -1], y[-1, -heard_by:] = -1j * h_level, -1j * y_level
        uplink = Uplink(h, y, np.array(0.1), np.zeros(3, np.int64), (0,))
        results = run.run_engine(build.load_engine(target), design, uplink, jobs=1)
        assert_equal(results, readable_model(design, uplink))


@pytest.mark.parametrize("target", slow_except(TARGETS, build.NATIVE))
def test_inputs_that_saturate_within_16_bits_are_counted_once(target):
    design = Design(antennas=21, users=5, clusters=2, formats={"h": "s10/11", "y": "s10/10"})
    uplink = draw(design, 3, channels=3, vectors=70).uplink(design)
    results = run.run_engine(build.load_engine(target), design, uplink, jobs=1)
    assert results.saturations["h"]
    assert results.saturations["y"]
    assert_equal(results, readable_model(design, uplink))


def test_the_callers_rounding_mode_is_kept():
    run.run_engine(build.load_engine(), Design(), draw(Design(), 3, 1).uplink(Design()), jobs=1)
    assert np.ones(1) - 1e-30 == 1


@pytest.mark.parametrize("equalizer", INVERTING)
@pytest.mark.parametrize(("users", "architecture"), [(1, "fd"), (16, "fd"), (64, "pd")])
def test_the_default_formats_of_an_inverse_run_in_the_engine(equalizer, users, architecture):
    design = Design(
        users=users, architecture=architecture, equalizer=equalizer, modulation="256qam"
    )
    uplink = draw(design, 30, channels=2, vectors=3).uplink(design)
    results = run.run_engine(build.load_engine(), design, uplink, jobs=1)
    assert_equal(results, readable_model(design, uplink))


@pytest.mark.parametrize("equalizer", ["lama-tracked", "mrc", *INVERTING])
@pytest.mark.parametrize("architecture", ["fd", "pd"])
@pytest.mark.parametrize("link", ["exact", "compact"])
def test_a_receivers_default_formats_run_in_the_engine(equalizer, architecture, link):
    system = {"antennas": 64, "users": 8, "clusters": 2, "modulation": "256qam", "input": "grid"}
    design = Design(**system, equalizer=equalizer, architecture=architecture, link=link)
    upright = draw(design, 30, channels=3, vectors=11).uplink(design)
    uplink = rotated(design, upright, (11,))
    results = run.run_engine(build.load_engine(), design, uplink, jobs=1)
    assert_equal(results, readable_model(design, uplink))
    assert (results.z != run.run_engine(build.load_engine(), design, upright, jobs=1).z).any()


@pytest.mark.parametrize("equalizer", ["lama-tracked", "lama-lmmse"])
@pytest.mark.parametrize(("channels", "vectors"), [(1, 50), (7, 3), (20, 1), (3, 2501)])
def test_threads_change_nothing(monkeypatch, equalizer, channels, vectors):
    monkeypatch.setattr(run, "_LEAST_SHARE", 1)
    design = Design(antennas=12, users=5, word_length=5, equalizer=equalizer)
    sent = draw(design, 0, channels, vectors)
    sent.h[:] *= 3
    results = run.run_engine(build.load_engine(), design, sent.uplink(design), jobs=3)
    assert results.saturations["gram"]
    assert_equal(results, readable_model(design, sent.uplink(design)))


@pytest.mark.filterwarnings("ignore::lamafd.ScalingWarning")
@pytest.mark.parametrize(
    ("h_shape", "y_shape", "n0_shape"),
    [
        ((), (), ()),
        ((), (3, 2), ()),
        ((3, 2), (), (2,)),
        ((2,), (3, 2), ()),
        ((3, 1), (3, 2), (3, 2)),
    ],
)
@pytest.mark.parametrize("word_length", [8, 24])
def test_equalize_gives_the_models_results_for_any_layout(h_shape, y_shape, n0_shape, word_length):
    too_wide = {"a": "s24/20", "s": "s24/22", "v": "s24/10"} if word_length == 24 else {}
    design = Design(antennas=40, users=3, clusters=2, word_length=word_length, formats=too_wide)
    rng = np.random.default_rng(0)
    h = (rng.normal(size=(*h_shape, 3, 40, 2)) @ [0.1, 0.1j]).mT  # not contiguous
    y, n0 = rng.normal(size=(*y_shape, 80))[..., ::2], rng.random(n0_shape)
    out = equalize(design, h, y, n0)
    assert_equal(out, equalize(design, h, y, n0, trace=True))

    # Where the model stood in for the engine, that compared it with itself. So each vector is
    # also run alone: by the engine, or in floating point if its sums are too wide for that.
    batch = out.z.shape[:-1]
    hs, ys = np.broadcast_to(h, (*batch, 40, 3)), np.broadcast_to(y + 0j, (*batch, 40))
    for index in np.ndindex(batch):
        inputs = hs[index], ys[index], np.asarray(np.broadcast_to(n0, batch)[index])
        uplink = Uplink(*inputs, np.zeros(3, np.int64), (0, 1))
        alone = run.run_engine(build.load_engine(), design, uplink, jobs=1)
        if word_length == 8:
            np.testing.assert_array_equal(out.llr[index], alone.llr)
        else:
            assert alone is None
            ideal = equalize(design, *inputs, arithmetic="float")
            np.testing.assert_allclose(out.z[index], ideal.z, atol=0.02)


def test_without_a_compiler_the_readable_model_steps_in(monkeypatch, tmp_path):
    sent = draw(Design(), 3, channels=2)
    compiled = run.run_engine(build.load_engine(), Design(), sent.uplink(Design()), jobs=1)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(shutil, "which", lambda tool: str(tmp_path / "none"))
    monkeypatch.setattr(build, "_load", build._load.__wrapped__)
    with pytest.warns(RuntimeWarning, match="Install g"):
        assert_equal(compiled, equalize(Design(), sent.h, sent.y, sent.n0))


def test_a_change_to_any_source_file_gives_a_new_library(monkeypatch, tmp_path):
    shutil.copytree(build._FOLDER, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(build, "_FOLDER", tmp_path)
    texts = "".join(path.read_text() for path in tmp_path.iterdir() if path.is_file())
    names, seen = {"engine.cpp", *re.findall(r'#include "(.+)"', texts)}, set()
    assert "lama.hpp" in names
    for name in names:
        seen.add(build._fingerprint(build.NATIVE))
        (tmp_path / name).write_text("// changed")
        assert build._fingerprint(build.NATIVE) not in seen


def run_with_settings(monkeypatch, change):
    design = Design(antennas=12, users=5, equalizer="mrc", word_length=5)
    uplink = draw(design, 0, channels=3, vectors=2).uplink(design)
    changed = change(engine_settings(design, uplink.active))
    monkeypatch.setattr(run, "_constants", lambda *_: run._Values(changed))
    return run.run_engine(build.load_engine(), design, uplink, 1), readable_model(design, uplink)


def test_settings_go_by_name_and_unused_formats_may_be_absent(monkeypatch):
    def change(values):
        unused = {"b.limits", "v.limits", "s.limits", "var.limits"}
        assert unused < values.keys()
        return {name: values[name] for name in reversed(values) if name not in unused}

    assert_equal(*run_with_settings(monkeypatch, change))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda values: {n: v for n, v in values.items() if n != "b_cap"}, "b_cap is missing"),
        (lambda values: values | {"users": 5.0}, "users has the wrong type"),
    ],
)
def test_a_setting_that_the_engine_cannot_read_is_named(monkeypatch, change, fault):
    with pytest.raises(RuntimeError, match=fault):
        run_with_settings(monkeypatch, change)
