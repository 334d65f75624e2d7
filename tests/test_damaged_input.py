"""Damaged files give a clear error or a sound result. Any other exception fails the test."""

import io
import json
import re
import shutil
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from lamafd import Design, LamafdError
from lamafd._channels.files import load_channels
from lamafd._codegen.design_writer import design_toml
from lamafd._dumps.check import compare_dump
from lamafd._vectors.comparison import compare
from lamafd._vectors.reading import read_golden

STORED = Path(__file__).parent / "stored" / "v1" / "fd"
GOLDEN = read_golden(STORED)
STACK = np.random.default_rng(0).normal(size=(5, 8, 2, 2)) @ [1, 1j]
TEXT = st.sampled_from(
    [*(bytes([c]) for c in b'019afx-.,="[]{}#/* \n\r\0\xff'), b"1e999", b"9" * 30]
)
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 70)
    | st.integers()
    | st.floats()
    | st.text("su12/qam", max_size=6),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["h", "rho", "gram_rows"]), inner)
    ),
    max_leaves=4,
)


def damage(pieces):
    """Up to three edits: a place as a share of the length, the bytes cut there, and new ones."""
    cuts = st.sampled_from([0, 1, 1, 1, 4, 40, 10**6])
    return st.lists(
        st.tuples(st.integers(0, 9999), cuts, pieces | st.just(b"")), min_size=1, max_size=3
    )


def damaged(data, edits):
    for share, cut, new in edits:
        place = share * len(data) // 10000
        data = data[:place] + new + data[place + cut :]
    return data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@settings(max_examples=200)
@given(damage(TEXT))
def test_a_design_file(folder, edits):
    lines = design_toml(Design.load("nr40").resolved()).splitlines()
    text = "\n".join(filter(None, (line.partition("#")[0].strip() for line in lines)))
    (folder / "d.toml").write_bytes(damaged(text.encode(), edits))
    try:
        design = Design.load(folder / "d.toml")
    except LamafdError as error:
        assert "d.toml" in str(error)
    else:
        (folder / "d.toml").write_text(design_toml(design), encoding="utf-8")
        assert Design.load(folder / "d.toml") == design


@settings(max_examples=200)
@given(st.sampled_from(sorted(path.name for path in STORED.iterdir())), damage(TEXT))
def test_a_file_of_golden_vectors(folder, name, edits):
    shutil.copytree(STORED, folder / "v", dirs_exist_ok=True)
    (folder / "v" / name).write_bytes(damaged((STORED / name).read_bytes(), edits))
    with suppress(LamafdError):
        golden = read_golden(folder / "v")
        outputs = golden.run_model()[0]
        if compare("model", golden, outputs).passed:
            np.testing.assert_array_equal(outputs, GOLDEN.expected)


@settings(max_examples=200)
@given(st.data(), VALUES)
def test_a_manifest_with_any_value_for_a_key(folder, data, value):
    shutil.copytree(STORED, folder / "v", dirs_exist_ok=True)
    document = json.loads((STORED / "manifest.json").read_text())
    table = data.draw(
        st.sampled_from([document, document["design"], document["design"]["formats"]])
    )
    table[data.draw(st.sampled_from(sorted(table)))] = value
    (folder / "v" / "manifest.json").write_text(json.dumps(document))
    with suppress(LamafdError):
        assert len(read_golden(folder / "v").run_model()[0]) == len(GOLDEN.expected)


def values_in(dump):
    """By the spellings of docs/verification.md that a few edits can make of a plain dump."""
    text = re.sub('="|["\ufeff\x1a_]', "", dump.decode(errors="replace").lower())
    words = re.sub(r"(?m)[,;|]|^\s*(@\w+:?|\w+\s*:)", " ", text).split()
    del words[len(words) - len(words) % GOLDEN.expected.shape[1] :]  # a last line may be cut off
    return [float(w) if "." in w else int(re.sub(r"^\d*'[hx]|h$", "", w), 16) for w in words]


@settings(max_examples=200)
@given(damage(TEXT))
def test_a_dump(folder, edits):
    data = damaged((STORED / "expected.hex").read_bytes(), edits)
    (folder / "dump").write_bytes(data)
    with suppress(LamafdError):
        if compare_dump(STORED, folder / "dump").passed and not set(data) & set(b"/#"):
            assert values_in(data) == GOLDEN.expected.ravel().tolist()


def hdf5(file):
    with h5py.File(file, "w") as contents:
        contents.create_dataset("H", data=STACK, compression="gzip")


SAVERS = {
    "npy": (lambda file: np.save(file, STACK), 150, False),
    "npz": (lambda file: np.savez(file, H=STACK), 150, True),
    "hdf5": (hdf5, 150, False),
    "v5": (lambda file: savemat(file, {"H": STACK}), 10, False),  # each read starts a process
    "v7": (lambda file: savemat(file, {"H": STACK}, do_compression=True), 10, True),
}


@pytest.mark.parametrize("kind", SAVERS)
def test_a_channel_file(folder, kind):
    (save, examples, has_checksum), clean = SAVERS[kind], io.BytesIO()
    save(clean)

    @settings(max_examples=examples)
    @given(damage(st.binary(min_size=1, max_size=1)))
    def check(edits):
        (folder / "h").write_bytes(damaged(clean.getvalue(), edits))
        with suppress(LamafdError):
            h = load_channels(str(folder / "h"), 8, 2).draw(np.random.default_rng(0), 0, 5)
            assert np.isin(np.linalg.norm(h, axis=1).round(6), (0, 1)).all()
            if has_checksum:
                np.testing.assert_allclose(h, STACK / np.linalg.norm(STACK, axis=1, keepdims=True))

    check()
