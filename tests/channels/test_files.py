import subprocess
import tracemalloc
import zipfile
from itertools import permutations

import h5py
import hdf5storage
import numpy as np
import pytest
from scipy.io import savemat

from lamafd import LamafdError
from lamafd._channels import file_array, mat5, stack
from lamafd._channels.files import load_channels
from marks import slow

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
    np.save(tmp_path / "pool.npy", np.eye(8, 3) * 1j)
    h = drawn(tmp_path / "pool.npy", 60)
    pairs = {tuple(pair) for pair in np.abs(h).argmax(axis=1).tolist()}
    assert pairs == {(i, j) for i in range(3) for j in range(3) if i != j}
    description = load_channels(str(tmp_path / "pool.npy"), 8, 2).description
    assert "8 antennas × 3 user positions; each user's column scaled to unit norm" in description


def test_sizes_that_fit_two_orders_ask_for_the_axes(tmp_path):
    np.save(tmp_path / "h.npy", STACK[:2])
    with pytest.raises(LamafdError, match="axes='nbu' or axes='ubn'"):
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


def save(path, **arrays):
    if path.suffix == ".npz":
        np.savez(path, **arrays)
    elif path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            file.update({f"run/{name}": array for name, array in arrays.items()})
    elif path.name.endswith("73.mat"):
        hdf5storage.savemat(str(path), arrays, store_python_metadata=False)
    else:
        savemat(path, arrays, do_compression=True)
    return path


CONTAINERS = ["h.npz", "h.h5", "v73.mat", "v7.mat"]


@pytest.mark.parametrize("name", CONTAINERS)
@pytest.mark.parametrize(("kind", "tolerance"), [(np.complex128, 1e-12), (np.complex64, 1e-6)])
def test_every_kind_of_file_gives_the_same_channels(tmp_path, name, kind, tolerance):
    path = save(tmp_path / name, H=STACK.transpose(1, 2, 0).astype(kind), fc=np.array([3.5e9]))
    np.testing.assert_allclose(drawn(path, axes="bun"), UNIT, atol=tolerance)


def test_a_v73_file_is_a_reversed_compound_and_its_text_is_no_channel(tmp_path):
    path = save(
        tmp_path / "v73.mat", H=STACK, note=np.array(["8 x 2"] * 8), mask=np.ones((8, 2), bool)
    )
    with h5py.File(path) as file:
        assert (file["H"].shape, file["H"].dtype.names) == ((2, 8, 5), ("real", "imag"))
    np.testing.assert_allclose(drawn(path), UNIT)


@pytest.mark.parametrize(
    ("real", "imaginary", "choice"),
    [
        ("H_re", "H_im", ""),
        ("H_real", "H_imag", ":H"),
        ("Hr", "Hi", ""),
        ("realH", "imagH", ""),
        ("I", "Q", ""),
        ("re", "im", ""),
        ("real", "im", ""),
        ("H_re_1", "H_im_1", ":H_1"),
        ("first", "second", ":first,second"),
    ],
)
def test_parts_that_were_saved_apart_are_joined(tmp_path, real, imaginary, choice):
    path = save(tmp_path / "h.npz", **{imaginary: STACK.imag, real: STACK.real})
    np.testing.assert_allclose(drawn(f"{path}{choice}"), UNIT)


def test_an_axis_or_a_compound_of_integers_holds_the_parts(tmp_path):
    words = np.round(np.stack([UNIT.real, UNIT.imag], -1) * 30000).astype(np.int16)
    compound = np.ascontiguousarray(words[..., ::-1]).view([("imag", "i2"), ("real", "i2")])
    for array, axes in [
        (words, None),
        (np.moveaxis(words, -1, 0), "cnbu"),
        (compound[..., 0], None),
    ]:
        np.save(tmp_path / "h.npy", array)
        np.testing.assert_allclose(drawn(tmp_path / "h.npy", axes=axes), UNIT, atol=1e-4)


@pytest.mark.parametrize(
    "names",
    [
        "r i",
        "I Q",
        "Real Imaginary",
        "re im",
        "real im",
        "re i",
        "h_real h_imag",
        "h_real h_im",
        "sigRealPart sigImagPart",
        "InPhase Quadrature",
    ],
)
@pytest.mark.parametrize("step", [1, -1], ids=["real first", "imaginary first"])
def test_a_compounds_names_say_which_part_is_which(tmp_path, names, step):
    real, imaginary = names.split()
    compound = np.zeros(STACK.shape, [(real, "f8"), (imaginary, "f8")][::step])
    compound[real], compound[imaginary] = STACK.real, STACK.imag
    np.testing.assert_allclose(drawn(save(tmp_path / "h.h5", H=compound)), UNIT)


def test_a_missing_imaginary_part_is_pointed_out(tmp_path):
    for array, pointed_out in ((STACK[0].real, True), (STACK[0], False)):
        description = load_channels(str(save(tmp_path / "h.npz", H=array)), 8, 2).description
        assert ("without an imaginary part" in description) == pointed_out


@pytest.mark.parametrize("name", ["v7.mat", "v73.mat"])
def test_a_structs_fields_have_their_matlab_names(tmp_path, name):
    apart = {"realH": STACK[1].real, "imagH": STACK[1].imag}
    path = save(tmp_path / name, data={"H": STACK, "site": "roof", "day2": apart})
    with pytest.raises(LamafdError, match=r"fit: data.H \(5, 8, 2\), data.day2.H \(8, 2\)"):
        drawn(path)
    np.testing.assert_allclose(drawn(f"{path}:data.H"), UNIT)
    np.testing.assert_allclose(drawn(f"{path}:data.day2.H", 1), UNIT[1:2])


@pytest.mark.parametrize(("room", "loads"), [(2**26, 1), (4 * STACK.size, 2)])
def test_a_struct_is_loaded_once_if_there_is_room_for_it(tmp_path, monkeypatch, room, loads):
    path = save(tmp_path / "v7.mat", data={"H_re": STACK.real, "H_im": STACK.imag})
    start, requests = subprocess.Popen, []
    monkeypatch.setattr(file_array, "MOST_VALUES", room)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: requests.append(a) or start(*a, **k))
    np.testing.assert_allclose(drawn(path), UNIT)
    assert len(requests) == loads


def test_a_struct_that_declares_a_huge_field_is_passed_over_without_its_memory(tmp_path):
    path = tmp_path / "h.mat"
    savemat(path, {"H": STACK, "settings": {"cells": np.full((3, 7), "a", object)}})
    sizes = (np.array(each, np.int32).tobytes() for each in ((3, 7), (2**14, 2**14)))
    path.write_bytes(path.read_bytes().replace(*sizes))
    with pytest.raises(ValueError, match=r"Unable to allocate 2\.00 GiB"):
        mat5.read_array(path, "settings")
    np.testing.assert_allclose(drawn(path), UNIT)


def test_a_name_in_the_wrong_case_gets_the_right_one_suggested(tmp_path):
    with pytest.raises(LamafdError, match="Did you mean 'H'"):
        drawn(f"{save(tmp_path / 'h.npz', H=STACK)}:h")


@pytest.mark.parametrize("order", list(permutations(range(4))), ids=str)
@pytest.mark.parametrize("small", [2**22, 1], ids=["whole", "in pieces"])
def test_further_axes_are_more_channels_in_any_order(tmp_path, monkeypatch, order, small):
    monkeypatch.setattr(stack, "_SMALL", small)
    grid = np.random.default_rng(1).normal(size=(3, 5, 8, 2, 2)) @ [1, 1j]
    np.save(tmp_path / "h.npy", np.asfortranarray(grid.transpose(order)[None]))
    turned = grid if order.index(0) < order.index(1) else grid.swapaxes(0, 1)
    unit = (turned / np.linalg.norm(turned, axis=2, keepdims=True)).reshape(15, 8, 2)
    np.testing.assert_allclose(drawn(tmp_path / "h.npy", 15), unit)


@pytest.mark.parametrize("scale", [1e-310, 1e-160, 1e160, 1e307])
@pytest.mark.parametrize("power_control", [True, False])
def test_any_scale_gives_the_same_channels(tmp_path, scale, power_control):
    np.save(tmp_path / "h.npy", UNIT * scale)
    np.testing.assert_allclose(
        drawn(tmp_path / "h.npy", power_control=power_control), UNIT, atol=1e-9
    )


class Bomb:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


def test_nothing_is_unpickled(tmp_path):
    np.savez(tmp_path / "h.npz", H=STACK, settings=np.array([Bomb()]))
    np.testing.assert_allclose(drawn(tmp_path / "h.npz"), UNIT)
    with pytest.raises(LamafdError, match=r"settings \(pickled objects"):
        drawn(f"{tmp_path}/h.npz:settings")


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ["h.npy", "h.npz", "h.h5", "h.mat"])
def test_a_small_file_that_declares_a_huge_array_is_refused_at_once(tmp_path, name):
    path, shape = tmp_path / name, (2**30, 8, 2)
    with (tmp_path / "h.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<c16", "fortran_order": False, "shape": shape}
        )
    with zipfile.ZipFile(tmp_path / "h.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "h.npy", "H.npy")
    with h5py.File(tmp_path / "h.h5", "w") as file:
        file.create_dataset("H", shape, complex, chunks=(1, 8, 2))
    savemat(tmp_path / "h.mat", {"H": STACK})
    sizes = (np.array(each, np.int32).tobytes() for each in (STACK.shape, shape))
    (tmp_path / "h.mat").write_bytes((tmp_path / "h.mat").read_bytes().replace(*sizes))

    def refused():
        with pytest.raises(
            LamafdError, match=r"declares.*\(1073741824, 8, 2\)|\(1073741824, 8, 2\).*declares"
        ):
            drawn(path)

    assert peak_bytes(refused) < 5e6


@pytest.mark.parametrize("name", ["h.npy", "h.npz", slow("h.h5"), slow("v73.mat")])
def test_a_large_file_is_read_in_pieces(tmp_path, name):
    large = np.tile(STACK.astype(np.complex64), (60_000, 1, 1))  # 38 MB
    large[7, 3, 1] = np.nan
    path = tmp_path / name
    np.save(path, large) if name == "h.npy" else save(path, H=large)
    assert peak_bytes(lambda: np.testing.assert_allclose(drawn(path), UNIT, atol=1e-6)) < 5e6
    with pytest.raises(LamafdError, match=r"\[7, 3, 1\] is not finite"):
        drawn(path, 8)


def test_a_file_that_cannot_be_read_in_pieces_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(file_array, "MOST_VALUES", 79)
    with pytest.raises(LamafdError, match=r"limit for that is 79 values.*-v7.3"):
        drawn(save(tmp_path / "v7.mat", H=STACK))
