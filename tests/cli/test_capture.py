"""A recording of H, y and N0 becomes golden vectors."""

import numpy as np
import pytest
from scipy.io import savemat

from draws import draw
from lamafd import Design, equalize
from lamafd._vectors.beats import estimates
from lamafd._vectors.golden import read_golden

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
