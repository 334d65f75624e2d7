"""What is no user's channel gets a warning wherever it is in a file, of whatever size."""

import numpy as np
import pytest

from lamafd._channels import stack
from lamafd._channels.files import load_channels
from lamafd._errors import Listener

ANTENNAS = 16
ROWS = np.arange(ANTENNAS)


def gaussian(*shape):
    return np.random.default_rng(0).normal(size=(*shape, 2)) @ [1, 1j]


@pytest.fixture
def warnings(tmp_path):
    def read(h, name="H", axes=None, users=2, variable=""):
        np.savez(tmp_path / "h.npz", **{name: h})
        listener = Listener(print, (told := []).append)
        load_channels(f"{tmp_path}/h.npz{variable}", h.shape[1], users, axes, True, listener)
        return " ".join(told)

    return read


STRAY_COLUMNS = {
    "an index": (ROWS, "has one phase"),
    "an index in both parts": (ROWS * (1 + 1j), "has one phase"),
    "times": (1.7e9 + np.sqrt(ROWS), "has one phase"),
    "coordinates": (np.sin(ROWS), "has one phase"),
    "a mask": (ROWS % 3 > 0, "has one phase"),
    "a constant": (0.3 - 2j, "has one phase"),
    "an imaginary part": (1j * np.sin(ROWS), "has one phase"),
    "the array's x + jy": (3 + 0.04j * ROWS, "changes in equal steps"),
}
SIZES = [(1, 2), (1, 300), (700, 3), (3, 70)]


@pytest.mark.parametrize(("count", "columns"), SIZES)
@pytest.mark.parametrize("kind", STRAY_COLUMNS)
def test_one_stray_column_at_the_end_is_named(warnings, kind, count, columns):
    h = gaussian(count, ANTENNAS, columns)
    h[-1, :, -1], message = STRAY_COLUMNS[kind]
    told = warnings(h, axes="nbu")
    assert f"column {columns - 1} {message}" in told
    assert count == 1 or f"In 1 matrix of {count}, first in matrix {count - 1};" in told


@pytest.mark.parametrize(("count", "columns"), SIZES)
@pytest.mark.parametrize("header", [0, 1, 3.5e9])
def test_a_header_of_numbers_is_named(warnings, header, count, columns):
    h = gaussian(count, ANTENNAS, columns)
    h[:, 0] = header + np.arange(columns)
    assert "the row of antenna 0 is real" in warnings(h, axes="nbu")


@pytest.mark.parametrize("small", [2**22, 1], ids=["whole", "in pieces"])
def test_a_late_matrix_gets_the_checks_of_the_first(warnings, monkeypatch, small):
    monkeypatch.setattr(stack, "_SMALL", small)
    h = gaussian(40, ANTENNAS, 100)
    h[31, 5], h[33, :, 90], h[35], h[39, :3] = 0, h[33, :, 7], h[35].real, h[39, :3].real
    told = warnings(h, axes="nbu")
    for found in ("antenna 5 hears", "column 90 is a copy", "column 0 has one", "of antenna 0 is"):
        assert found in told


@pytest.mark.parametrize("subcarriers", [12, 64, 65, 3276])
@pytest.mark.parametrize("users", [1, 3])
@pytest.mark.parametrize("spacing", [30e3, 360e3])
def test_subcarriers_are_not_taken_for_users(warnings, subcarriers, users, spacing):
    delays, frequencies = np.linspace(0, 600e-9, 20), spacing * np.arange(subcarriers)
    h = gaussian(ANTENNAS, users, 20) @ np.exp(-2j * np.pi * np.outer(delays, frequencies))
    interleaved = h.swapaxes(1, 2).reshape(1, ANTENNAS, -1)
    interleaved[..., 3] = 0  # as at DC
    assert "almost parallel" in warnings(interleaved, axes="nbu")


def test_positions_are_not_taken_for_real_and_imaginary_parts(warnings):
    positions = np.random.default_rng(0).uniform([-50, 0], [50, 90], (1, 4, 2, 2))
    assert "or positions" in warnings(positions, axes="nbuc")


def test_received_samples_are_read_as_a_channel_only_with_a_warning_or_by_name(warnings):
    y = gaussian(1, ANTENNAS, 50)
    assert "named like something else" in warnings(y, "y", "nbu")
    assert not warnings(y, "y", "nbu", variable=":y")


def line_of_sight(count, antennas, columns):
    angles = np.random.default_rng(0).uniform(-1, 1, (count, 1, columns))
    return np.exp(1j * np.pi * np.arange(antennas)[:, None] * np.sin(angles))


ORDINARY = {
    "i.i.d.": gaussian,
    "line of sight": line_of_sight,
    "a phase reference": lambda *s: (h := gaussian(*s)) * h[:, :1].conj(),
    "six bits": lambda *shape: (8 * gaussian(*shape)).round(),
}


@pytest.mark.parametrize("shape", [(3000, 4, 2), (1, 16, 500), (200, 64, 16)], ids=str)
@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_channels_get_no_warning(warnings, kind, shape):
    assert not warnings(ORDINARY[kind](*shape), axes="nbu")
