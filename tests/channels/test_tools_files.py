"""Files as the field's tools save them. Octave 10 and PyTorch wrote those in saved/."""

import pickle
import struct
import zipfile
from pathlib import Path

import hdf5storage
import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

from lamafd import LamafdError
from lamafd._channels.capture import load_capture
from lamafd._channels.files import load_channels
from lamafd._errors import Listener
from marks import slow

SAVED = Path(__file__).parent / "saved"
K, B, U = np.ogrid[1:4, 1:9, 1:3]
H = np.exp(1j * B * (U + K / 7)) * (1 + B / 8)
SYMBOLS = np.array([[1 + 1j, 1 - 1j], [-1 + 1j, 1 + 1j], [1 - 1j, -1 - 1j], [1 + 1j, -1 + 1j]])
OPTIONS = ["text", "binary", "float-binary", "hdf5", "zip", slow("v6"), slow("v7")]


def read(spec, users=2, axes=None):
    """The matrices, the notes and the warnings."""
    notes, warnings = [], []
    source = load_channels(str(spec), 8, users, axes, True, Listener(notes.append, warnings.append))
    return source.matrices, " ".join(notes), " ".join(warnings)


def assert_reads(spec, expected=H, **options):
    matrices, notes, warnings = read(spec, **options)
    np.testing.assert_allclose(matrices, expected, atol=1e-5)
    assert not warnings
    return notes


def assert_captures(spec):
    warnings = []
    capture = load_capture(Path(spec), 8, 2, None, Listener(print, warnings.append))
    np.testing.assert_allclose(capture.h, H, atol=1e-5)
    np.testing.assert_allclose(capture.y, H @ SYMBOLS.T / np.sqrt(2), atol=1e-5)
    assert (capture.n0.tolist(), warnings) == ([0, 0, 0], [])


@pytest.mark.parametrize("option", OPTIONS)
def test_each_of_octaves_formats_gives_channels_and_captures(option):
    assert_reads(f"{SAVED}/plain.{option}:H")
    assert_captures(SAVED / f"plain.{option}")
    with pytest.raises(LamafdError, match=r"fit: H \(8, 2, 3\), y \(8, 4, 3\)\. Name one"):
        read(SAVED / f"plain.{option}")


@pytest.mark.parametrize("option", OPTIONS)
def test_octaves_cells_and_struct_arrays_are_stacks(option):
    for name in ("cells", "runs.H", "nested.day.H"):
        assert_reads(f"{SAVED}/nested.{option}:{name}")
    assert_captures(f"{SAVED}/nested.{option}:runs")


@pytest.mark.parametrize("option", ["text", "binary"])
def test_a_functions_own_copy_of_a_variable_is_not_taken(option):
    assert "passed over send (function handle)" in assert_reads(SAVED / f"function.{option}")


def test_octaves_hdf5_still_opens_by_its_raw_name_and_axes():
    assert_reads(f"{SAVED}/plain.hdf5:H/value", axes="nub")
    assert_reads(f"{SAVED}/plain.hdf5:H", axes="bun")


def test_a_single_matrix_in_an_old_or_a_plain_format():
    assert_reads(SAVED / "matrix.v4", H[:1])
    assert_reads(SAVED / "matrix.csv", H[:1])
    matrices, _, warnings = read(SAVED / "matrix.ascii")
    np.testing.assert_allclose(matrices, H[:1].real, atol=1e-5)
    assert "no imaginary part" in warnings


@pytest.mark.parametrize("name", ["view", "conjugated", "list", "dict"])
def test_a_tensor_that_pytorch_saved(name):
    assert_reads(SAVED / f"{name}.pt")


def test_a_tensor_of_bfloat16_keeps_its_eight_bits():
    np.testing.assert_allclose(read(SAVED / "bfloat16.pt")[0], H, rtol=2**-8)


def test_a_sparse_matrix_gets_the_call_that_mends_it(tmp_path):
    savemat(tmp_path / "h.mat", {"H": csc_array(H[0])})
    with pytest.raises(LamafdError, match=r"full\(H\)"):
        read(tmp_path / "h.mat")


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_no_code_in_a_pickle_or_in_pytorchs_file_runs(tmp_path):
    code = pickle.dumps({"H": Touch(tmp_path / "ran")})
    (tmp_path / "h.pkl").write_bytes(code)
    with zipfile.ZipFile(tmp_path / "h.pt", "w") as archive:
        archive.writestr("h/data.pkl", code)
    for name, message in (("h.pkl", "is a pickle"), ("h.pt", r"H \(no tensor\)")):
        with pytest.raises(LamafdError, match=message):
            read(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def cell(items, *shape):
    cells = np.empty(len(items), object)
    for number, item in enumerate(items):
        cells[number] = item
    return cells.reshape(shape or (1, -1), order="F")


def structs(items):
    array = np.empty((1, len(items)), [("H", object), ("snr", object)])
    for number, item in enumerate(items):
        array[0, number] = (item, np.array([[float(number)]]))
    return array


@pytest.fixture(params=["v7", "v7.3"])
def mat(request, tmp_path):
    def save(**variables):
        path = tmp_path / "h.mat"
        path.unlink(missing_ok=True)
        if request.param == "v7":
            savemat(path, variables, do_compression=True)
        else:
            hdf5storage.savemat(str(path), variables, store_python_metadata=False)
        return path

    return save


@pytest.mark.parametrize("count", [2, 3, 8])  # as many as the users, or as the antennas
def test_a_cell_or_a_struct_array_of_matrices_is_the_stack(mat, count):
    stack = H[np.arange(count) % 3]
    assert_reads(mat(H=cell(stack)), stack)
    assert "runs.snr" in assert_reads(mat(runs=structs(stack), fc=np.array([[3.5e9]])), stack)


def test_empty_cells_are_counted_and_unequal_ones_are_named(mat):
    matrices, _, warnings = read(mat(H=cell([H[0], np.empty((0, 0)), H[1], H[2]])))
    assert (np.allclose(matrices, H), "1 empty element" in warnings) == (True, True)
    path = mat(H=cell([H[0], np.hstack(H)]))
    with pytest.raises(LamafdError, match=r"H\{1\} \(8, 2\), H\{2\} \(8, 6\)"):
        read(path)
    assert_reads(f"{path}:H{{1}}", H[:1])


def test_deepmimos_cells_of_users_need_only_their_axes(mat):
    users = [{"channel": H[:, :, u].T[None], "loc": np.ones((1, 3))} for u in range(2)]
    path = mat(DeepMIMO_dataset=cell([{"user": cell(users)}]))
    assert_reads(path, axes="ubnu")


def matlab_object(name, kind):
    """As MATLAB stores a string, a table or a datetime: a reference into a nameless variable."""

    def element(code, data):
        return struct.pack("<II", code, len(data)) + data + bytes(-len(data) % 8)

    def array(code, *parts):
        return element(14, element(6, struct.pack("<II", code, 0)) + b"".join(parts))

    def column(code, stored_as, count, data):
        sizes = element(5, struct.pack("<ii", count, 1))
        return array(code, sizes, element(1, b""), element(stored_as, data))

    reference = column(13, 6, 6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    names = (element(1, text.encode()) for text in (name, "MCOS", kind))
    return array(17, *names, reference), column(9, 2, 8, bytes(8))


def test_matlabs_objects_beside_the_channel_are_passed_over_by_name(tmp_path):
    savemat(tmp_path / "h.mat", {"H": H})
    stored = (tmp_path / "h.mat").read_bytes()
    (site, _), (when, rest) = matlab_object("site", "string"), matlab_object("when", "datetime")
    (tmp_path / "h.mat").write_bytes(stored[:128] + site + stored[128:] + when + rest)
    assert "site (MATLAB string), when (MATLAB datetime)." in assert_reads(tmp_path / "h.mat")
    (tmp_path / "h.mat").write_bytes(stored[:128] + matlab_object("c", "qd_channel")[0] + rest)
    with pytest.raises(LamafdError, match=r"c \(MATLAB qd_channel\).*c\.fr\("):
        read(tmp_path / "h.mat")


STREAMS = np.random.default_rng(0).normal(size=(12, 8, 4, 2)) @ [1, 1j]  # 2 terminals of 2 antennas
SIONNA = STREAMS.transpose(1, 2, 0).reshape(1, 1, 8, 2, 2, 1, 12)
DEEPMIMO = STREAMS.transpose(2, 1, 0).reshape(2, 2, 8, 12)


@pytest.mark.parametrize(
    ("array", "axes"),
    [
        (SIONNA, None),
        (SIONNA, "nnbuunn"),
        (SIONNA[0], None),  # its ray tracer has no batch
        (SIONNA.reshape(1, 2, 4, 2, 2, 1, 12), None),  # two radios are the clusters
        (SIONNA.transpose(0, 3, 4, 1, 2, 5, 6), None),  # the downlink
        (np.stack([SIONNA.real, SIONNA.imag], -1), None),
        (DEEPMIMO, "uubn"),
        (STREAMS.reshape(12, 2, 4, 4), "nbbu"),
        (STREAMS.transpose(1, 2, 0)[..., None], None),  # QuaDRiGa's frequency response
        (np.stack([STREAMS.real, STREAMS.imag], 1), None),  # a network's two input planes
    ],
    ids=range(10),
)
def test_a_simulators_layout_gives_its_streams(tmp_path, array, axes):
    np.save(tmp_path / "h.npy", array)
    assert_reads(tmp_path / "h.npy", STREAMS, users=4, axes=axes)


@pytest.mark.parametrize(
    ("array", "users"), [(DEEPMIMO, 4), (SIONNA, 6), (SIONNA, 12)], ids=range(3)
)
def test_subcarriers_never_become_users_unasked(tmp_path, array, users):
    np.save(tmp_path / "h.npy", array)
    with pytest.raises(LamafdError, match=r"Add axes=.*Sionna's uplink is nnbuunn"):
        read(tmp_path / "h.npy", users)


def test_a_capture_with_sionnas_names_and_axes(tmp_path):
    sent = np.random.default_rng(1).normal(size=(12, 4, 14))
    y = (STREAMS @ sent).transpose(1, 2, 0)[None, None]
    np.savez(tmp_path / "c.npz", h_freq=SIONNA, y=y, no=0.0)
    capture = load_capture(tmp_path / "c.npz", 8, 4, None)
    np.testing.assert_allclose(capture.h, STREAMS)
    np.testing.assert_allclose(capture.y, STREAMS @ sent)
