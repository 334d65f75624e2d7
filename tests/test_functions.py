"""Each public function gives its command's figures and files, and speaks of its own arguments."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lamafd
from lamafd import Design, LamafdError
from lamafd._commands import explore
from lamafd._commands import synth as synth_function
from lamafd._studies.explore import Exploration
from lamafd._system.output import files_in
from manual import DOCS

TINY = Design.load("tiny").replace(equalizer="lmmse")
NAMED = ["tiny", "--set=equalizer=lmmse"]
H = np.random.default_rng(0).normal(size=(8, 8, 2, 2)) @ [1, 1j]


def contents(folder):
    """Without the logs, which hold times and scratch folders, and the ledger of their checksums."""
    names = [
        name for name in files_in(folder) if not re.match(r"logs/|\.lamafd-(verify|synth)", name)
    ]
    return {name: (folder / name).read_bytes() for name in names}


def assert_attributes(result, document):
    for key, value in document.items():
        own = getattr(result, key)
        if key in ("points", "checks", "programs"):
            for pair in zip(own, value, strict=True):
                assert_attributes(*pair)
        elif isinstance(value, bool | int | float | str):
            assert (str(own) if isinstance(own, Path) else own) == value, key


@pytest.fixture
def both(lamafd_command, tmp_path, capsys):
    """Runs a command and its function, and holds the one against the other."""

    def run(words, *arguments, **keywords):
        command, out = lamafd_command(*words, "--json"), tmp_path / "out" / words[0]
        written = contents(out)
        if written:
            out.rename(tmp_path / "the command's")
        result = getattr(lamafd, words[0])(*arguments, **keywords)
        assert capsys.readouterr() == ("", "")
        assert json.loads(json.dumps(result.as_dict())) == command.json
        assert_attributes(result, command.json)
        assert contents(out) == written
        assert written or words[0] == "compare"
        assert repr(result) == str(result)
        assert len(str(result).splitlines()) <= 6
        return result

    return run


def test_ser_gives_its_commands_figures_and_files(both):
    flags = ["--vary=equalizer=zf,lmmse", "--snr=0:4:4", "--vectors=90", "--layers=1:2", "--seed=3"]
    vary = {"equalizer": ["zf", "lmmse"]}
    result = both(
        ["ser", *NAMED, *flags], TINY, vary=vary, snr=[0, 4], vectors=90, layers=(1, 2), seed=3
    )
    assert [len(points) for points in result.curves.values()] == [2, 2]


def test_vectors_and_compare_give_their_commands_figures_and_files(both, tmp_path):
    np.save("h.npy", H[:5])
    flags = [
        "--vectors=7",
        "--snr=4,8",
        "--channel=h.npy",
        "--power-spread=2",
        "--active-clusters=1",
    ]
    keywords = {"channel": Path("h.npy"), "power_spread": 2, "active_clusters": [1]}
    made = both(["vectors", *NAMED, *flags], TINY, vectors=7, snr=np.array([4, 8]), **keywords)
    first, *others = (made.out / "expected.hex").read_text().splitlines()
    Path("dump.hex").write_text("\n".join([f"{int(first[0], 16) ^ 1}{first[1:]}", *others]))
    wrong = both(["compare", made.out, "dump.hex", "--radix=hex"], made.out, "dump.hex", radix=16)
    assert (wrong.passed, wrong.mismatches, wrong.first.vector) == (False, 1, 0)
    assert lamafd.compare(made.out, made.out / "expected.hex").passed


def test_export_gives_its_commands_figures_and_files(both):
    both(["export", *NAMED, "--clock=200", "--vectors=4"], TINY, clock=200, vectors=4)


@pytest.mark.slow
def test_verify_gives_its_commands_figures_and_files(both):
    flags = ["--sim=icarus", "--vectors=20", "--no-corners", "--jobs=1"]
    result = both(["verify", *NAMED, *flags], TINY, sim="icarus", vectors=20, corners=False, jobs=1)
    assert result.passed
    assert result.plot("mse").axes[0].get_ylabel() == "MSE (dB)"


@pytest.mark.slow
def test_explore_gives_its_commands_figures_and_files(both):
    flags = ["--set=equalizer=mrc", "--set=users=1", "--budget=1", "--code-rate=3/4", "--snr=0:5"]
    design = Design.load("tiny").replace(equalizer="mrc", users=1)
    keywords = {"budget": 1, "code_rate": 0.75, "snr": (0, 5), "headroom": 0, "symbols": 1000}
    result = both(["explore", "tiny", *flags, "--headroom=0", "--symbols=1000"], design, **keywords)
    assert result.chosen == Design.load(result.design)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_synth_gives_its_commands_figures_and_files(both):
    keys = {"equalizer": "mrc", "antennas": 1, "users": 1, "clusters": 1}
    flags = [f"--set={key}={value}" for key, value in keys.items()]
    assert both(["synth", "tiny", *flags], Design.load("tiny").replace(**keys)).lut > 0


def test_a_synthesis_that_fails_is_a_result(monkeypatch):
    failure = {"passed": False, "reason": "Yosys found a latch.", "programs": []}
    monkeypatch.setattr(synth_function, "run_synthesis", lambda *_: dict(failure))
    result = lamafd.synth(TINY)
    assert (result.as_dict(), result.lut, str(result)) == (
        failure,
        None,
        "FAIL  Yosys found a latch.",
    )


def test_explore_searches_a_presets_formats_again_and_keeps_a_files(lamafd_command, monkeypatch):
    def refuse(request, *_):
        return Exploration(request, failure=f"{len(request.design.formats)} are fixed")

    monkeypatch.setattr(explore.search, "explore", refuse)
    lamafd_command("init", "nr100")
    preset, file = (lamafd_command("explore", each, "--json") for each in ("nr100", "design.toml"))
    assert lamafd.explore(Design.load("nr100")).as_dict() == preset.json
    assert preset.json["reason"] == "0 are fixed" != file.json["reason"]


def test_an_array_is_the_same_channel_as_its_file_and_no_file_need_be_written(lamafd_command):
    np.save("h.npy", H)  # as many channels as antennas, so only an array's order is plain
    small = {"snr": 3, "vectors": 60, "out": None}
    from_file = lamafd.ser(TINY, channel="h.npy", axes="nbu", **small)
    assert lamafd.ser(TINY, channel=H, **small).points == from_file.points
    assert lamafd.ser(TINY, **small).points != from_file.points
    assert files_in(Path()) == ["h.npy"]


def test_the_snr_for_an_error_rate_is_that_of_the_closed_form():
    """QPSK without interference has an SER of 1 − (1 − Q(√(Es/N0)))², which is 1e-2 at 8.22 dB."""
    alone = Design(antennas=1, users=1, clusters=1, equalizer="mrc")
    for start in (-10, 8.5, 20):
        result = lamafd.ser(
            alone, channel=[[1j]], snr=start, errors=10**9, arithmetic="float", out=None
        )
        assert result.snr_for(ser=1e-2) == pytest.approx(8.22, abs=0.15)
    assert result.snr_for(code_rate=0.5) == pytest.approx(0.19, abs=0.1)  # BPSK's limit at rate ½


def test_golden_vectors_as_arrays_go_through_equalize(tmp_path):
    design = TINY.replace(users=3, modulation="16qam", hardware={"users_per_beat": 2})
    lamafd.vectors(design, out=tmp_path, vectors=7, modulations="mixed", snr=[15, 25])
    read = lamafd.read_vectors(tmp_path)
    out = lamafd.equalize(read.design, read.H, read.y, read.n0, modulations=read.modulations)
    for name in ("z", "variance", "llr", "saturated"):
        np.testing.assert_array_equal(getattr(read, name), getattr(out, name))
    assert read.llr.shape == (7, 3, 4)
    assert np.mean(np.abs(read.z - read.sent) ** 2) < 0.1
    expected = tmp_path / "expected.hex"
    expected.write_text("".join(expected.read_text().splitlines(keepends=True)[:-2]))
    with pytest.raises(LamafdError, match="has 12 beats, but its manifest needs 14"):
        lamafd.read_vectors(tmp_path)


def test_channels_are_read_in_any_order_of_axes_and_drawn_from_positions(tmp_path):
    np.save(file := tmp_path / "h.npy", H[:5].transpose(1, 2, 0))
    unit = H[:5] / np.linalg.norm(H[:5], axis=1, keepdims=True)
    np.testing.assert_allclose(lamafd.read_channels(file, TINY), unit)
    np.testing.assert_array_equal(lamafd.read_channels(file, None, "bun"), H[:5])
    np.save(file, np.hstack(H))
    assert lamafd.read_channels(file, TINY).shape == (8, 8, 2)


@pytest.mark.parametrize(
    ("name", "keyword", "value"),
    [
        ("ser", "power_spread", 99),
        ("ser", "errors", 0),
        ("vectors", "error_in_n0", 1),
        ("vectors", "snr", "high"),
        ("verify", "top", "mine"),
        ("explore", "code_rate", 2),
        ("export", "sum_links", 1),
        ("synth", "jobs", 0),
    ],
)
def test_an_error_names_the_argument_or_the_flag(lamafd_command, name, keyword, value):
    flag = "--" + keyword.replace("_", "-")
    run = lamafd_command(name, *NAMED, f"{flag}={value}")
    assert (run.status, flag in run.err) == (2, True)
    with pytest.raises(LamafdError, match=keyword) as caught:
        getattr(lamafd, name)(TINY, **{keyword: value})
    assert "--" not in str(caught.value)


@pytest.mark.parametrize("name", ["ser", "vectors", "explore", "export", "verify"])
@pytest.mark.parametrize(
    "bad",
    [
        {"design": "tiny"},
        {"powerspread": 1},
        {"seed": 1.5},
        {"correlation": [0.5]},
        {"snr": []},
        {"snr": [float("nan"), 1]},
        {"channel": [1, 2]},
        {"channel": np.full((8, 2), np.inf)},
        {"channel": object()},
        {"layers": (1, 2, 3)},
        {"out": 3},
    ],
    ids=lambda bad: next(iter(bad)),
)
def test_a_value_of_the_wrong_kind_is_refused_and_writes_nothing(lamafd_command, name, bad):
    with pytest.raises(LamafdError):
        getattr(lamafd, name)(**{"design": TINY} | bad)
    assert not files_in(Path())


def test_a_users_file_is_not_overwritten(tmp_path):
    (tmp_path / "ser.csv").write_text("mine")
    with pytest.raises(LamafdError, match="choose another `out`"):
        lamafd.ser(TINY, out=tmp_path)
    assert contents(tmp_path) == {"ser.csv": b"mine"}


def test_a_warning_points_at_the_callers_line_and_its_remedy_is_python(tmp_path):
    design = TINY.replace(formats={"z": "s8/9"})
    with pytest.warns(lamafd.ScalingWarning, match="saturation spoils") as caught:
        lamafd.vectors(design, vectors=30, out=tmp_path)
    assert caught[0].filename == __file__
    mended = eval(re.search(r"design\.replace.*", str(caught[0].message))[0])
    assert not lamafd.vectors(mended, vectors=30, out=tmp_path).saturation["spoilt"]


def test_importing_the_package_leaves_the_commands_and_their_libraries_alone():
    program = "import sys, lamafd; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"lamafd._commands", "h5py", "jinja2", "matplotlib", "rich", "typer"} & set(loaded)


@pytest.mark.slow
def test_the_manuals_code_does_the_tutorials_work(lamafd_command, monkeypatch):
    """The search gets a budget that is quick to meet, and Icarus spares Verilator's build."""
    cheaper = {
        "ser": {"vectors": 1000},
        "explore": {"symbols": 1000, "budget": 1, "headroom": 0},
        "verify": {"sim": "icarus", "vectors": 42, "corners": False},
    }
    for name, keywords in cheaper.items():
        function = getattr(lamafd, name)
        monkeypatch.setitem(
            vars(lamafd), name, lambda *a, f=function, less=keywords, **k: f(*a, **k | less)
        )
    (channels,) = re.findall(r"(?s)<<'END'\n(.*?)END", (DOCS / "tutorial.md").read_text())
    blocks = re.findall(r"(?sm)^```python\n(.*?)^```", (DOCS / "python.md").read_text())
    exec("\n".join([channels, *blocks]), names := {})
    assert names["checked"].bit_exact
    assert Design.load("equalizer/design.toml") == names["found"].chosen.resolved()
    assert names["out"].llr.shape == (10, 14, 4, 4)
