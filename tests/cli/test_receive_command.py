"""lamafd receive, on slots from a transmitter that is written here, from TS 38.211."""

import json
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

import lamafd
from lamafd._channels.grid_file import load_grid
from lamafd._errors import NOBODY, Listener
from manual import DOCS

DESIGN = {"antennas": 6, "users": 3, "clusters": 2, "modulation": "16qam", "input": "grid"}
DESIGN |= {"equalizer": "lmmse", "architecture": "pd"}
SCHEDULE = """
slot = 7
first_crb = 3
[[allocation]]
first_prb = 1
prbs = 4
dmrs_symbols = [2, 11]
scrambling_id = 17
layers = [{port = [0, 1], modulation = "qpsk"}, {port = 2, modulation = "16qam"}]
"""
DATA_SYMBOLS = [0, 1, *range(3, 11), 12, 13]
DELAYS, OFFSETS, NOISE = (2e-7, -1e-7, 0), (150, 0, -250), 2 * 20**2
RNG = np.random.default_rng(5)
PAIR, SINGLE = RNG.integers(0, 2, (2, 12 * 48 * 4))  # the codewords of the two users


def pilots(symbol, slot=7, identity=17, first=6 * (3 + 1)):
    c_init = (2**17 * (14 * slot + symbol + 1) * (2 * identity + 1) + 2 * identity) % 2**31
    x1, x2 = [1] + [0] * 30, [c_init >> n & 1 for n in range(31)]
    for n in range(1600 + 2 * (first + 24)):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    return (1 - 2 * np.bitwise_xor(x1, x2)[1600 + 2 * first :][:48]).reshape(-1, 2) @ [1, 1j]


def received_grid():
    """Whole numbers, (6 antennas, 14 symbols, 5 PRBs)."""
    qpsk = (1 - 2 * PAIR.reshape(-1, 2)) @ [1, 1j] / np.sqrt(2)
    signs = 1 - 2 * SINGLE.reshape(-1, 4)
    qam = (signs[:, :2] * (2 - signs[:, 2:])) @ [1, 1j] / np.sqrt(10)
    sent = np.zeros((3, 14, 48), complex)
    sent[:, DATA_SYMBOLS] = np.reshape([qpsk[0::2], qpsk[1::2], qam], (3, 12, 48))
    for symbol in (2, 11):
        sent[0, symbol, 0::2] = sent[2, symbol, 1::2] = pilots(symbol)
        sent[1, symbol, 0::2] = pilots(symbol) * (-1) ** np.arange(24)
    for layer, delay, offset in zip(sent, DELAYS, OFFSETS, strict=True):
        turns = offset * np.arange(14)[:, None] * 0.5e-3 / 14 - delay * 30e3 * np.arange(48)
        layer *= np.exp(2j * np.pi * turns)
    grid = 20 * RNG.normal(size=(6, 14, 60, 2)) @ [1, 1j]
    grid[..., 12:] += 500 * np.tensordot(np.fft.fft(np.eye(6))[:, :3], sent, 1)
    return np.rint(grid)


GRID = received_grid()
WORDS = np.stack([GRID.real, GRID.imag], axis=-1).astype(np.int16)


@pytest.fixture
def receive(lamafd_command):
    def run(*flags, grid=GRID, schedule=SCHEDULE):
        Path("design.toml").write_text("".join(f"{k} = {v!r}\n" for k, v in DESIGN.items()))
        Path("slot.toml").write_text(schedule)
        np.save("grid.npy", grid)
        return lamafd_command("receive", "design.toml", "grid.npy", "slot.toml", *flags)

    return run


def page():
    return Path("out/receive/report.html").read_text(encoding="utf-8")


def test_the_readme_leads_to_each_users_codeword(receive, monkeypatch):
    run = receive()
    assert (run.status, run.err) == (0, "")
    assert "taken as 16-bit words" in run.out
    monkeypatch.chdir("out/receive")
    names = {"numpy": np}
    lines = re.search(r"NumPy:(.*)MATLAB", str(np.load("llrs.npz")["readme"]), re.DOTALL)[1]
    exec(re.sub(r"(?m)^ +", "", lines), names)
    assert np.array_equal(names["codeword"] < 0, PAIR)
    assert np.array_equal(names["llr"][:, 2].ravel() < 0, SINGLE)


@pytest.mark.sweep  # Octave is a large install, and SciPy reads the same file in the next test
def test_octave_finds_the_same_codeword(receive):
    receive()
    lines = str(np.load("out/receive/llrs.npz")["readme"]).partition("MATLAB:")[2]
    script = f"{lines} printf('%d', codeword < 0)"
    printed = subprocess.check_output(["octave-cli", "--eval", script], cwd="out/receive")
    assert printed.decode() == "".join(map(str, PAIR))


def test_both_files_hold_the_functions_bits_and_keep_their_names(receive):
    receive()
    npz, mat = np.load("out/receive/llrs.npz"), scipy.io.loadmat("out/receive/llrs.mat")
    design = lamafd.Design(**json.loads(str(npz["design"])))
    assert design == lamafd.Design(**DESIGN).resolved()
    layers = [lamafd.Layer(port, name, 17) for port, name in enumerate(["qpsk", "qpsk", "16qam"])]
    (result,) = lamafd.receive(design, GRID, [lamafd.Allocation(layers, 4, [2, 11], 1)], 7, 30, 3)
    names = "llr z variance saturated noise sinr_db timing_offset frequency_offset pilots_found"
    expected = {name: getattr(result, name) for name in names.split()} | {
        "channel": result.channel.astype(np.complex64),
        "port": [0, 1, 2],
        "bits": [2, 2, 4],
        "first_prb": 1,
        "symbol": np.repeat(DATA_SYMBOLS, 48),
        "subcarrier": np.tile(np.arange(12, 60), 12),
    }
    for name, values in expected.items():
        assert np.array_equal(npz[f"allocation0.{name}"], values), name
        assert np.array_equal(mat["allocation"][name][0, 0], np.atleast_2d(values)), name
    for name, value in {"format_version": 1, "slot": 7, "spacing_khz": 30, "first_crb": 3}.items():
        assert npz[name] == mat[name] == value
        assert mat[name].dtype == float
    for name, fmt in design.formats.items():
        assert npz[f"formats.{name}"] == mat["formats"][name][0, 0] == fmt


@pytest.mark.parametrize(("gain", "arithmetic"), [(1, "fixed"), (1e-5, "float")])
def test_the_measurements_are_those_of_the_channel(receive, gain, arithmetic):
    answer = receive("--json", "--arithmetic", arithmetic, grid=GRID * gain).json
    assert (answer["passed"], answer["mismatch"], answer["warnings"]) == (True, None, [])
    assert ("scaled by 2^" in answer["grid"]) == (gain != 1)
    (allocation,) = answer["allocations"]
    assert np.mean(allocation["noise"]) == pytest.approx(NOISE * gain**2, rel=0.3)
    for layer, delay, offset in zip(allocation["layers"], DELAYS, OFFSETS, strict=True):
        assert layer["timing_offset"] == pytest.approx(delay, abs=2e-8)
        assert layer["frequency_offset"] == pytest.approx(offset, abs=10)
        assert layer["sinr_db"] == pytest.approx(10 * np.log10(6 * 500**2 / NOISE), abs=2)
        assert f"SINR {layer['sinr_db']:.1f} dB" in page()


def test_the_page_is_whole_and_draws_each_estimate_in_its_place(receive):
    receive()
    assert not re.search(r'(src|href)="[^#]|<script|FAIL', page())
    z = np.load("out/receive/llrs.npz")["allocation0.z"]
    plots = re.findall(r'class="symbols" d="(.*?)".*?class="points" d="(.*?)"', page())
    for paths, own, outermost in zip(plots, z.T, (0.5**0.5, 0.5**0.5, 0.9**0.5), strict=True):
        dots, points = (np.array(re.findall(r"M(\d+) (\d+)", d), float) @ [1, -1j] for d in paths)
        scale = outermost / (points - points.mean()).real.max()
        assert np.abs((dots - points.mean()) * scale - own).max() < 0.02


@pytest.mark.parametrize(
    ("right", "wrong", "named", "other"),
    [
        ("slot = 7", "slot = 19", "slot number (19)", 7),
        ("id = 17", "id = 18", "scrambling identity (18 with n_scid 0)", None),
        ("first_crb = 3", "first_crb = 0", "first PRB (1, with first_crb 0)", None),
        ('"16qam"}', '"16qam", n_scid = 1}', "for 1 of 3 layers", None),
    ],
)
def test_pilots_that_do_not_match_are_reported_everywhere(receive, right, wrong, named, other):
    shown, run = (receive(*f, schedule=SCHEDULE.replace(right, wrong)) for f in ([], ["--json"]))
    assert shown.status == run.status == 1
    assert (run.json["passed"], run.json["matching_slot"]) == (False, other)
    assert "pilots do not match" in run.err
    assert "MISSING" in shown.out
    for text in (shown.out, run.json["mismatch"], page()):
        assert named in text
        assert ("write slot = 7" if other else "No other slot number matches") in text


def test_many_layers_take_a_row_for_each_allocation(receive):
    one = "[[allocation]]\nfirst_prb = {}\nprbs = 2\ndmrs_symbols = [2, 11]\nlayers = 3\n"
    schedule = "".join(one.format(2 * n) + 'modulation = "qpsk"\n' for n in range(6))
    run = receive(grid=np.tile(GRID[..., :12], 12), schedule=f"spacing_khz = 15\n{schedule}")
    assert len(re.findall(r"(?m)^ +\d +\d+–\d+ +3 ", run.out)) == 6
    assert run.err.count("warning:") == 3
    assert (page().count("<details open>"), page().count('"Constellation"')) == (1, 18)
    assert scipy.io.loadmat("out/receive/llrs.mat")["allocation"].shape == (1, 6)


def test_a_dead_cluster_is_named_and_can_be_left_out(receive):
    run = receive("--active-clusters", "0", grid=GRID * (np.arange(6) < 3)[:, None, None])
    assert run.status == 0
    assert "only zeros for antennas 3, 4, 5" in run.err
    assert "only zeros for antennas 3, 4, 5" in page()
    assert np.load("out/receive/llrs.npz")["active_clusters"].tolist() == [0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--set input=channel", "--set input=grid"),
        ("--set users=2", "slot.toml: allocation 0 has 3 layers, but the design has 2 users"),
        ("--set prbs=4", "--set prbs=5"),
        ("--set antennas=8", "--set antennas=6"),
        ("--arithmetic flaot", "Did you mean 'float'"),
        ("--out design.toml", "is a file, not a folder"),
    ],
)
def test_a_misfit_gets_its_remedy_and_writes_nothing(receive, flags, words):
    run = receive(*flags.split())
    assert run.status == 2
    assert words in run.err
    assert not Path("out").exists()


def test_swapped_files_are_told_their_order(lamafd_command):
    run = lamafd_command("receive", "tiny", "slot.toml", "grid.npy", "--set", "input=grid")
    assert "The order is DESIGN GRID SCHEDULE" in run.err


def test_a_single_prb_passes_with_a_caveat(receive):
    assert "wrong ones may match" in receive(schedule=SCHEDULE.replace("prbs = 4", "prbs = 1")).out


def test_a_users_file_is_never_overwritten(receive):
    Path("llrs.mat").write_text("mine")
    assert receive("--out", ".").status == 2
    assert Path("llrs.mat").read_text() == "mine"


def hdf5(**arrays):
    with h5py.File("grid.h5", "w") as file:
        file.update(arrays)


@pytest.mark.parametrize(
    ("spec", "axes", "save"),
    [
        ("grid.mat", None, lambda: scipy.io.savemat("grid.mat", {"rxGrid": GRID.T, "snr": 3})),
        ("grid.mat:s.y", None, lambda: scipy.io.savemat("grid.mat", {"s": {"y": GRID, "x": GRID}})),
        ("grid.npy", None, lambda: np.save("grid.npy", WORDS)),
        ("grid.npy", None, lambda: np.save("grid.npy", GRID[None, None].astype(np.complex64))),
        ("grid.npy", None, lambda: np.save("grid.npy", WORDS.view("i2,i2")[..., 0])),
        ("grid.npy", "BBSKKC", lambda: np.save("grid.npy", WORDS.reshape(2, 3, 14, 5, 12, 2))),
        ("grid.npz", None, lambda: np.savez("grid.npz", rx_i=WORDS[..., 0], rx_q=WORDS[..., 1])),
        ("grid.h5:b,a", None, lambda: hdf5(a=WORDS[..., 1].T, b=WORDS[..., 0].T)),
    ],
)
def test_a_grid_is_read_unscaled_and_without_a_warning(tmp_path, monkeypatch, spec, axes, save):
    monkeypatch.chdir(tmp_path)
    save()
    said = []
    grid, _ = load_grid(spec, 6, axes, Listener(NOBODY.note, said.append))
    assert np.array_equal(grid, GRID)
    assert not said


def test_text_holds_one_antenna(tmp_path):
    np.savetxt(tmp_path / "grid.csv", GRID[0].T, delimiter=",")
    assert np.array_equal(load_grid(str(tmp_path / "grid.csv"), 1, None, NOBODY)[0], GRID[:1])


def test_octaves_text_holds_a_whole_grid_even_with_spaces_at_the_lines_ends(tmp_path):
    head = ["# Created by Octave 10.3.0", "# name: rx", "# type: complex matrix", "# ndims: 3"]
    lines = [*head, " 60 14 6", *(f" ({each.real:g},{each.imag:g})" for each in GRID.ravel())]
    (tmp_path / "grid.txt").write_text(" \n".join(lines))
    assert np.array_equal(load_grid(f"{tmp_path / 'grid.txt'}:rx", 6, None, NOBODY)[0], GRID)


def test_equal_sizes_are_not_guessed(tmp_path):
    square, path = np.tile(GRID, (2, 1, 1))[..., :12], str(tmp_path / "grid.npy")
    np.save(path, square.T)
    with pytest.raises(lamafd.LamafdError, match="Add axes='bsk' or axes='ksb'"):
        load_grid(path, 12, None, NOBODY)
    assert np.array_equal(load_grid(path, 12, "ksb", NOBODY)[0], square)


@pytest.mark.parametrize(
    ("grid", "axes", "words"),
    [
        (GRID[:, :12], None, "Save all 14 symbols"),
        (GRID[..., :50], None, "guard bands"),
        (np.stack([GRID] * 3), None, "Save one slot alone"),
        (np.stack([GRID] * 3), "nbsk", "Save one slot alone"),
        (GRID.reshape(84, 60), None, "an axis each"),
        (WORDS.reshape(6, 14, 120), None, "has no imaginary part"),
        (WORDS.view(np.uint16), None, "unsigned words"),
        (np.stack([abs(GRID), np.angle(GRID)], axis=-1), None, "magnitudes and phases"),
        (1e200 * GRID, None, "read as the wrong type"),
        (0 * GRID, None, "all zeros"),
        (np.where(np.arange(60) == 9, np.nan, GRID), None, "grid[0, 0, 9] is not finite"),
        (GRID, "ksb", "Its sizes fit --axes bsk"),
        (GRID, "bun", "not a grid's axis order"),
        (GRID[..., :48], None, "slot.toml: allocation 0 needs 60 subcarriers"),
    ],
)
def test_a_bad_grid_gets_its_cause(receive, grid, axes, words):
    run = receive(*["--axes", axes] * bool(axes), grid=grid)
    assert run.status == 2
    assert words in run.err


def test_the_manuals_example_runs_as_it_stands(lamafd_command):
    text = (DOCS / "capture.md").read_text(encoding="utf-8")
    make, schedule, command, read = re.findall(r"(?ms)^```(?:python|toml|sh)\n(.*?)^```", text)
    names = {}
    exec(make, names)
    Path("schedule.toml").write_text(schedule)
    run = lamafd_command(*command.split()[1:])
    assert (run.status, run.err) == (0, "")
    exec(read, names)
    sent = names["sent"][:, DATA_SYMBOLS].reshape(2, -1).T.ravel()
    assert np.array_equal(names["codeword"][0::4] > 0, sent.real > 0)
    assert np.array_equal(names["codeword"][1::4] > 0, sent.imag > 0)

    Path("schedule.toml").write_text(schedule.replace("slot = 7", "slot = 3"))
    run = lamafd_command(*command.split()[1:])
    assert "write slot = 7" in run.out
    assert "saturation" not in run.err
