import numpy as np
import pytest
from scipy.io import savemat

from lamafd import LamafdError
from lamafd._channels.files import load_channels

STACK = np.random.default_rng(0).normal(size=(5, 8, 2, 2)) @ [1e-6, 1e-6j]
UNIT = STACK / np.linalg.norm(STACK, axis=1, keepdims=True)


def drawn(path, count=5, **options):
    return load_channels(str(path), 8, 2, **options).draw(np.random.default_rng(0), 0, count)


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0), (2, 1, 0)])
def test_a_stack_is_the_same_channels_in_any_axis_order_and_file_type(tmp_path, order):
    saved = STACK.transpose(order)
    np.save(tmp_path / "h.npy", saved)
    np.savez(tmp_path / "h.npz", H=saved, snr=np.arange(3))
    savemat(tmp_path / "h.mat", {"H": saved, "note": "text", "position": np.ones((3, 5))})
    for suffix in ("npy", "npz", "mat"):
        np.testing.assert_allclose(drawn(tmp_path / f"h.{suffix}", 7), UNIT[[0, 1, 2, 3, 4, 0, 1]])


def test_without_power_control_one_gain_keeps_the_users_powers_apart(tmp_path):
    np.save(tmp_path / "h.npy", UNIT[0] * [3, 4])
    h = drawn(tmp_path / "h.npy", 1, power_control=False)[0]
    np.testing.assert_allclose(h, UNIT[0] * [3, 4] / np.sqrt(12.5))


def test_a_pool_gives_each_channel_different_columns(tmp_path):
    np.save(tmp_path / "pool.npy", np.eye(8, 3))
    h = drawn(tmp_path / "pool.npy", 60)
    pairs = {tuple(pair) for pair in np.abs(h).argmax(axis=1).tolist()}
    assert pairs == {(i, j) for i in range(3) for j in range(3) if i != j}
    description = load_channels(str(tmp_path / "pool.npy"), 8, 2).description
    assert "8 antennas × 3 user positions; each user's column scaled to unit norm" in description


def test_sizes_that_fit_two_orders_ask_for_the_axes(tmp_path):
    np.save(tmp_path / "h.npy", STACK[:2])
    with pytest.raises(LamafdError, match="--axes nbu or --axes ubn"):
        drawn(tmp_path / "h.npy")
    np.testing.assert_allclose(drawn(tmp_path / "h.npy", 2, axes="nbu"), UNIT[:2])


def test_several_arrays_that_fit_are_listed_and_one_can_be_named(tmp_path):
    savemat(tmp_path / "h.mat", {"near": STACK[0], "far": STACK[1]})
    with pytest.raises(LamafdError, match=r"near \(8, 2\), far \(8, 2\)"):
        drawn(tmp_path / "h.mat")
    np.testing.assert_allclose(drawn(f"{tmp_path}/h.mat:far", 1), UNIT[1:2])


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (np.ones((9, 2)), r"no channel with 8 antennas.*h \(9, 2\)"),
        (np.full((8, 2), np.nan), r"h\[0, 0\] is not finite"),
        (np.zeros((8, 2)), "all zeros"),
        (np.array([{"pickled": 1}]), "cannot read"),
    ],
)
def test_a_file_that_is_no_channel_is_refused(tmp_path, contents, message):
    np.save(tmp_path / "h.npy", contents)
    with pytest.raises(LamafdError, match=message):
        drawn(tmp_path / "h.npy")


@pytest.mark.parametrize("suffix", ["mat", "npy", "npz"])
@pytest.mark.parametrize("contents", [b"", b"not an array" * 20])
def test_a_damaged_file_is_refused(tmp_path, suffix, contents):
    (tmp_path / f"h.{suffix}").write_bytes(contents)
    with pytest.raises(LamafdError, match="cannot read"):
        drawn(tmp_path / f"h.{suffix}")
