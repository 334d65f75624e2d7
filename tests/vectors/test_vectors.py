import json
import subprocess

import numpy as np
import pytest

from lamafd import Design, LamafdError, equalize
from lamafd._spec.formats import Format
from lamafd._spec.frames import frame_of
from lamafd._vectors import writer as vectors
from lamafd._vectors.beats import channel_inputs, vector_inputs
from lamafd._vectors.comparison import compare
from lamafd._vectors.hexfile import column_of, hex_lines, read_table, table_of
from lamafd._vectors.reading import read_golden


@pytest.fixture
def folder(lamafd_command, tmp_path):
    assert (
        lamafd_command("vectors", "tiny", "--vectors", 7, "--snr", "4,8", "--out", "v").status == 0
    )
    return tmp_path / "v"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def fields_by_the_manifest(folder, name):
    """Reads a file as a user would, knowing only the manifest."""
    described = json.loads((folder / "manifest.json").read_text())["files"][name]
    rows = [
        [int(word, 16) for word in line.split()]
        for line in (folder / name).read_text().splitlines()
    ]
    assert len(rows) == described["lines"]
    values = {}
    for field in described["fields"]:
        raw = np.array(rows)[:, field["column"]]
        sign = (raw >> (field["width"] - 1)) * field["signed"]
        values[field["name"]] = (raw - (sign << field["width"])) / 2 ** field["fraction"]
    return values


def test_the_manifest_alone_leads_from_the_stimulus_to_the_expected_file(folder):
    design = Design(**json.loads((folder / "manifest.json").read_text())["design"])
    hs, ys = (
        [fields_by_the_manifest(folder, f"{kind}_{c}.hex") for c in range(2)] for kind in "hy"
    )
    rows = [np.stack([f[f"h{u}_re"] + 1j * f[f"h{u}_im"] for u in range(2)], -1) for f in hs]
    h = np.concatenate([each.reshape(-1, 4, 2) for each in rows], axis=1)
    y = np.concatenate([(f["y0_re"] + 1j * f["y0_im"]).reshape(-1, 4) for f in ys], axis=1)
    n0 = hs[0]["n0"][::4]
    np.testing.assert_allclose(n0, 0.25 * 10 ** -np.array([0.4, 0.8, 0.4, 0.8]), rtol=1e-3)

    channel = np.arange(7) // 2
    out = equalize(design, h[channel], y, n0[channel])
    expected = fields_by_the_manifest(folder, "expected.hex")
    np.testing.assert_array_equal(expected["z_re"] + 1j * expected["z_im"], out.z.ravel())
    np.testing.assert_array_equal(expected["variance"], out.variance.ravel())
    np.testing.assert_array_equal(expected["llr1"], out.llr[..., 1].ravel())
    assert expected["tag"].tolist() == [vector for vector in range(7) for _ in range(2)]
    assert np.flatnonzero(ys[1]["last"]).tolist() == [7, 15, 23, 27]


def test_readmemh_reads_every_field(folder):
    words = [int(word, 16) for word in (folder / "expected.hex").read_text().split()]
    (folder / "read.v").write_text(
        f"module read; reg [31:0] m [0:{len(words) - 1}]; integer i; initial begin\n"
        f'$readmemh("expected.hex", m); for (i = 0; i < {len(words)}; i = i + 1) $display(m[i]);\n'
        "end endmodule\n"
    )
    subprocess.run(["iverilog", "-o", "read.vvp", "read.v"], cwd=folder, check=True)
    printed = subprocess.run(
        ["vvp", "read.vvp"], cwd=folder, check=True, capture_output=True
    ).stdout
    assert [int(word) for word in printed.split()] == words


def test_minus_one_in_13_bits_is_1fff_and_reads_back(tmp_path):
    frame = frame_of(TDATA=[("x", Format(True, 13, 0))])
    (tmp_path / "x.hex").write_text(hex_lines(frame, table_of(frame, [np.array([-1, 2])]).tolist()))
    assert (tmp_path / "x.hex").read_text() == "1fff\n0002\n"
    assert column_of(frame, read_table(tmp_path / "x.hex", frame), "x").raw.tolist() == [-1, 2]


def test_the_bytes_depend_on_the_seed_alone(lamafd_command, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(vectors, "_BATCH_VALUES", 2)
    for seed in (1, 2):
        lamafd_command(
            "vectors", "tiny", "--vectors", 7, "--snr", "4,8", "--seed", seed, "--out", seed
        )
    assert contents(tmp_path / "1") == contents(folder)
    assert contents(tmp_path / "2")["expected.hex"] != contents(folder)["expected.hex"]


def test_corners_reach_the_ends_of_every_input_format(lamafd_command, tmp_path):
    assert lamafd_command("vectors", "tiny", "--corners", "--out", "c").status == 0
    golden = read_golden(tmp_path / "c")
    h, n0, _ = channel_inputs(golden.design, golden.tables)
    y, _ = vector_inputs(golden.design, golden.tables)
    for signal in (h.re, h.im, y.re, y.im, n0):
        assert (signal.raw.min(), signal.raw.max()) == (
            signal.format.min_raw,
            signal.format.max_raw,
        )
    heard = h.value.reshape(-1, 2, 4, 2).any(axis=2)  # by channel, cluster and user
    assert {heard[k].sum() for k in range(len(heard))} == {0, 2, 4}
    assert (heard.any(axis=1).sum(axis=1) == 1).any() and (heard.any(axis=2).sum(axis=1) == 1).any()
    assert np.array_equal(h.value[6, :, 0], h.value[6, :, 1])


def test_files_saved_again_on_windows_read_the_same(folder):
    clean = read_golden(folder)
    for path in folder.glob("*.hex"):
        path.write_text(
            f"// note\n\n{path.read_text().upper()}\n", encoding="utf-16", newline="\r\n"
        )
    manifest = folder / "manifest.json"
    manifest.write_text(f"// note\n\n{manifest.read_text()}", encoding="utf-16", newline="\r\n")
    saved = read_golden(folder)
    assert saved.manifest == clean.manifest
    for name, table in clean.tables.items():
        np.testing.assert_array_equal(saved.tables[name], table)


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        (
            "y_1.hex",
            lambda text: text[text.index("\n") + 1 :],
            "27 beats, but its manifest needs 28",
        ),
        ("h_0.hex", lambda text: "f" + text, "h0_re wider than"),
        ("h_0.hex", lambda text: text.replace(" 0\n", " 1\n", 1), "wrong `last` in beat 0"),
        ("expected.hex", lambda text: "g" + text, "line 1: expected 9 hex fields"),
        ("manifest.json", lambda text: text[:-9], "is damaged"),
        ("manifest.json", lambda text: text.replace('"seed"', '"sed"'), "it lacks 'seed'"),
        ("manifest.json", lambda text: text.replace('version": 1', 'version": 9'), "Upgrade"),
    ],
)
def test_damaged_vectors_are_refused_with_the_file_and_the_cause(folder, name, damage, message):
    (folder / name).write_text(damage((folder / name).read_text()))
    with pytest.raises(LamafdError, match=f"{name}.*{message}"):
        read_golden(folder)


@pytest.mark.parametrize("beats", [0, 13, 15])
def test_an_expected_file_of_the_wrong_length_fails_with_both_counts(folder, beats):
    lines = (folder / "expected.hex").read_text().splitlines(keepends=True)
    (folder / "expected.hex").write_text("".join((lines * 2)[:beats]))
    golden = read_golden(folder)
    result = compare("model", golden, golden.run_model()[0])
    assert not result.passed
    assert result.findings == [f"It gave 14 output beats, and {beats} are expected."]


@pytest.mark.parametrize(("vector", "first", "count"), [(0, 0, 2), (4, 2, 4), (6, 4, 3)])
def test_an_excerpt_is_a_vectors_channel_and_the_one_before(folder, vector, first, count):
    whole = read_golden(folder)
    excerpt = whole.around(vector)
    np.testing.assert_array_equal(
        excerpt.run_model()[0], whole.expected[2 * first : 2 * (first + count)]
    )
    assert excerpt.manifest.snr_db[0] == (4, 8)[first // 2 % 2]
