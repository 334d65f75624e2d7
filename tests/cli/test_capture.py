"""A recording of H, y and N0 becomes golden vectors."""

import re
from itertools import product

import numpy as np
import pytest
from scipy.io import savemat

from draws import draw
from lamafd import Design, equalize
from lamafd._channels.capture import load_capture
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import transmit
from lamafd._errors import Listener
from lamafd._vectors.beats import estimates
from lamafd._vectors.reading import read_golden

DESIGN = Design.load("tiny")
SENT = draw(DESIGN, snr_db=12, channels=5, vectors=3)
NORM = np.sqrt((np.abs(SENT.h) ** 2).sum(axis=(2, 3), keepdims=True) / 2)
H, Y, N0 = (SENT.h / NORM)[:, 0], SENT.y / NORM[..., 0], (SENT.n0 / NORM[..., 0, 0] ** 2)[:, 0]
GAIN = 2.0**-20


def parts(values):
    return np.stack([values.real, values.imag], -1)


@pytest.mark.parametrize(
    ("arrays", "chosen"),
    [
        ({"H": H, "y": Y, "N0": N0}, np.s_[:, :]),
        ({"h": GAIN * H[:, None], "Y": GAIN * Y, "n0": GAIN**2 * N0[:, None]}, np.s_[:, :]),
        ({"H": H.transpose(1, 2, 0), "y": Y.T, "N0": N0}, np.s_[:, :]),
        ({"H": parts(H), "y": parts(Y), "N0": N0}, np.s_[:, :]),
        ({"H_re": H.real, "H_im": H.imag, "y_re": Y.real, "y_im": Y.imag, "N0": N0}, np.s_[:, :]),
        ({"H": H, "y": Y[:, 0], "N0": N0}, np.s_[:, :1]),
        ({"H": H[:3], "y": Y[:3], "N0": N0[:3]}, np.s_[:3, :]),
        ({"H": H[:3].transpose(1, 2, 0), "y": Y[:3].T, "N0": N0[:3]}, np.s_[:3, :]),
        ({"H": H[0], "y": Y[0].T, "N0": N0[0]}, np.s_[:1, :]),
        ({"H": H[0], "y": Y[0, 0], "N0": N0[0]}, np.s_[:1, :1]),
    ],
)
def test_the_expected_file_is_the_equalizer_on_the_capture(
    lamafd_command, tmp_path, arrays, chosen
):
    np.savez(tmp_path / "c.npz", **arrays)
    run = lamafd_command("vectors", "tiny", "--capture", "c.npz", "--out", "v")
    assert run.status == 0, run.err
    golden = read_golden(tmp_path / "v")
    z = equalize(DESIGN, H[:, None], Y, N0[:, None]).z[chosen].reshape(-1, 2)
    np.testing.assert_array_equal(estimates(golden.design, golden.expected), z)
    np.testing.assert_array_equal(golden.symbols, SENT.symbols[chosen].reshape(-1, 2))


def test_a_matlab_struct_with_one_n0_and_fewer_vectors(lamafd_command, tmp_path):
    savemat(tmp_path / "c.mat", {"slot": {"H": H.transpose(1, 2, 0), "y": Y.T, "N0": 0.025}})
    result = lamafd_command("vectors", "tiny", "--capture", "c.mat", "--vectors", 7, "--json").json
    assert (result["vectors"], result["channels"], result["snr_db"]) == (7, 3, [10])


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({"y": None}, [], "has 0 named y"),
        ({"y": Y[:4]}, [], "axes of y (4, 3, 8) do not follow"),
        ({"y": Y * 1e15}, [], "one scale"),
        ({"N0": -20}, [], "not in dB"),
        ({"N0": N0[:2]}, [], "one for each of the 5 channels"),
        ({"H": np.tile(H, 2)}, ["--axes", "nbu"], "more than 2 users"),
        ({"Qm": [2, 6]}, [], "--set modulation=64qam"),
        ({}, ["--vectors", 16], "has 15 vectors"),
        ({}, ["--snr", 3], "its own channels and noise"),
    ],
)
def test_a_bad_capture_is_refused(lamafd_command, tmp_path, changes, arguments, message):
    arrays = {"H": H, "y": Y, "N0": N0, **changes}
    np.savez(
        tmp_path / "c.npz", **{name: each for name, each in arrays.items() if each is not None}
    )
    run = lamafd_command("vectors", "tiny", "--capture", "c.npz", *arguments)
    assert (run.status, message in run.err) == (2, True), run.err


def slot(design, n0, codes=None, layers=None, channels=12, vectors=12, seed=0, **impairments):
    model = ChannelModel(IidChannels(design.antennas, design.users), layers=layers, **impairments)
    rng = np.random.default_rng(seed)
    sent = transmit(design, model, rng, range(channels), np.array(n0), vectors, codes)
    return {"H": sent.h[:, 0], "y": sent.y, "N0": n0}, sent


def warnings_of(path, arrays, design):
    np.savez(path, **arrays)
    told = []
    load_capture(path, design.antennas, design.users, "nbu", Listener(print, told.append))
    return " ".join(told)


WIDE = Design(antennas=16, users=4, clusters=2, modulation="256qam", equalizer="lmmse")
WIDE_OPTIONS = ["--set=antennas=16", "--set=users=4", "--set=clusters=2", "--set=equalizer=lmmse"]


@pytest.mark.parametrize(
    ("factor", "n0", "changes", "message"),
    [
        (8, 0.01, {}, r"1[78] dB weaker .* too large"),
        (1 / 8, 0.001, {}, r"1[78] dB stronger .* too small"),
        (2**0.5, 0.01, {}, r"3 dB weaker"),  # pilots that are boosted by 3 dB
        (1 / 8, 1.0, {"layers": (1, 1)}, "too small"),
        (8, 1.0, {"layers": (1, 4)}, "too large"),
        (1 / 8, 0.01, {"channels": 1, "vectors": 1}, "too small"),
    ],
)
def test_an_h_that_does_not_fit_the_power_of_y_is_told(tmp_path, factor, n0, changes, message):
    arrays, _ = slot(WIDE, n0, **changes)
    assert "do not fit" not in warnings_of(tmp_path / "c.npz", arrays, WIDE)
    told = warnings_of(tmp_path / "c.npz", arrays | {"H": factor * arrays["H"]}, WIDE)
    assert re.search(f"the powers of H and y do not fit.*{message}", told), told


def test_the_powers_are_compared_without_spare_antennas_too(tmp_path):
    square = Design(antennas=4, users=4, clusters=1)
    arrays, _ = slot(square, 0.01)
    assert "too large" in warnings_of(tmp_path / "c.npz", arrays | {"H": 8 * arrays["H"]}, square)


def test_a_sound_capture_is_not_doubted_however_short_noisy_or_unequal(tmp_path):
    cases = product([0, 0.01, 10], [1, 3], [None, (1, 4)], [0, 20])
    for seed, (n0, size, layers, spread) in enumerate(cases):
        arrays, _ = slot(WIDE, n0, None, layers, size, size, seed, power_spread_db=spread)
        assert "do not fit" not in warnings_of(tmp_path / "c.npz", arrays, WIDE)


@pytest.mark.parametrize(("users", "n0"), [(32, 0.01), (4, 20.0)])
def test_a_captures_gain_goes_by_the_live_users_and_the_noise(lamafd_command, tmp_path, users, n0):
    design = Design(antennas=32, users=users, clusters=1, equalizer="lmmse")
    arrays, sent = slot(design, n0, layers=(1, 1), channels=3, vectors=5)
    np.savez(tmp_path / "c.npz", **arrays)
    sizes = ["--set=antennas=32", f"--set=users={users}", "--set=clusters=1"]
    options = [*sizes, "--set=equalizer=lmmse", "--axes=nbu", "--out=v", "--json"]
    result = lamafd_command("vectors", "--capture=c.npz", *options).json
    assert not any(result["saturations"].get(name) for name in ("h", "y", "n0", "gram"))
    golden, h = read_golden(tmp_path / "v"), arrays["H"].sum(axis=-1)[:, None]
    matched = (h.conj() * sent.y).sum(axis=-1) / (np.abs(h) ** 2).sum(axis=-1)
    found = estimates(golden.design, golden.expected)[golden.live]
    small = np.abs(matched.ravel()) < 4  # z's format ends somewhere
    np.testing.assert_allclose(found[small], matched.ravel()[small], atol=0.03 * n0**0.5)


CODES = np.array([[0, 1, 2, 3], [3, 3, 0, 1], [2, 0, 0, 1]])
NAMES = np.array(["QPSK", "16-QAM", "64qam", "256qam"])


def scheduled(codes):
    parts = [slot(WIDE, 1e-4, own, channels=1, vectors=5, seed=k) for k, own in enumerate(codes)]
    arrays = {name: np.concatenate([part[name] for part, _ in parts]) for name in ("H", "y")}
    return arrays | {"N0": 1e-4}, np.concatenate([sent.symbols[0] for _, sent in parts])


def replayed(lamafd_command, tmp_path, file, *options):
    options = [*WIDE_OPTIONS, "--set=modulation=256qam", *options]
    run = lamafd_command("vectors", f"--capture={file}", "--out=v", *options)
    assert run.status == 0, run.err
    return read_golden(tmp_path / "v"), run.err


@pytest.mark.parametrize(
    ("recorded", "codes"),
    [
        ({"Qm": 2 * CODES + 2}, CODES),
        ({"modulations": NAMES[CODES]}, CODES),
        ({"modulation": CODES}, CODES),
        ({"modulation_order": 4.0 ** (CODES[0] + 1)}, CODES[[0, 0, 0]]),
        ({"num_bits_per_symbol": 4}, np.ones_like(CODES)),
        ({"modulation": "qpsk"}, np.zeros_like(CODES)),
    ],
)
def test_a_captures_modulations_are_used(lamafd_command, tmp_path, recorded, codes):
    arrays, symbols = scheduled(codes)
    np.savez(tmp_path / "c.npz", **arrays, **recorded)
    golden, told = replayed(lamafd_command, tmp_path, "c.npz", "--axes=nbu")
    np.testing.assert_array_equal(golden.modulation[::5], codes)
    np.testing.assert_allclose(golden.symbols, symbols)
    assert "not used" not in told


def test_modulations_follow_the_axes_of_h_in_their_own_struct(lamafd_command, tmp_path):
    arrays, _ = scheduled(CODES)
    turned = {"H": arrays["H"].transpose(1, 2, 0), "y": arrays["y"].T, "Qm": 2 * CODES.T + 2}
    savemat(tmp_path / "c.mat", {"slot": arrays | turned, "other": {"Qm": 2}})
    golden, _ = replayed(lamafd_command, tmp_path, "c.mat:slot", "--axes=bun")
    np.testing.assert_array_equal(golden.modulation[::5], CODES)
    golden, _ = replayed(lamafd_command, tmp_path, "c.mat:slot", "--axes=bun", "--modulations=qpsk")
    assert not golden.modulation.any()


@pytest.mark.parametrize(
    ("recorded", "doubt"),
    [
        ({"modulation": 4}, "could be bits per symbol or constellation sizes"),
        ({"Qm": [2, 4, 5, 8]}, "values are not bits per symbol"),
        ({"Qm": [2, 4]}, "its shape is neither (4,) nor (12, 4)"),
        ({"modulations": "8psk"}, "other names"),
        ({"modulations": np.array([None])}, "array of strings"),
    ],
)
def test_modulations_that_leave_a_doubt_are_asked_for(lamafd_command, tmp_path, recorded, doubt):
    np.savez("c.npz", **slot(WIDE, 0.01)[0] | recorded)
    _, told = replayed(lamafd_command, tmp_path, "c.npz", "--axes=nbu")
    assert doubt in told
    assert "give --modulations" in told
