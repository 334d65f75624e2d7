"""What a release offered and stored keeps working. Add to this file, and take nothing away."""

import inspect
import json
import re
import tomllib
from pathlib import Path

import pytest
import typer.main

import lamafd
from lamafd import Design
from lamafd._cli.app import app
from lamafd._codegen.sources import write_rtl
from lamafd._spec.frames import link_frame
from lamafd._vectors.comparison import compare_streams
from lamafd._vectors.manifest import read_manifest
from lamafd._vectors.reading import read_golden
from lamafd._verify.engine import engine_streams

STORED = Path(__file__).parent / "stored"
VECTORS = sorted(path.parent for path in STORED.glob("*/*/manifest.json"))
CHANNEL = "seed channel axes no-power-control correlation power-spread estimation-error error-in-n0"
SLOTS = "schedule doppler timing-offset frequency-offset time-scale drops"
STIMULUS = f"{CHANNEL} vectors snr modulations active-clusters capture slots {SLOTS}"
FLAGS = {
    "init": "set out json",
    "vectors": f"set out json corners {STIMULUS}",
    "verify": f"set out json sim golden rtl top corners no-corners around waves jobs {STIMULUS} "
    "only",
    "compare": "json columns radix partial stream",
    "se": "set out json vary snr converged rate loss",
    "ser": f"set out json vary arithmetic snr errors vectors jobs scheduler {CHANNEL} {SLOTS}",
    "paper": "out json errors vectors seed jobs",
    "explore": f"set out json budget ser code-rate headroom snr symbols jobs scheduler {CHANNEL} "
    + SLOTS,
    "synth": "set out json timing seed jobs",
    "receive": "set out json axes arithmetic active-clusters jobs",
    "export": f"set out json part clock links sum-links {STIMULUS}",
}


def short_name(path):
    return path.relative_to(STORED).as_posix()


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    options = typer.main.get_command(app).commands[command].params
    offered = {flag for option in options for flag in option.opts + option.secondary_opts}
    assert offered >= {f"--{flag}" for flag in FLAGS[command].split()}


@pytest.mark.parametrize(
    ("function", "positional", "keywords"),
    [
        (lamafd.equalize, "design H y n0", "arithmetic modulations active_clusters trace jobs"),
        (
            lamafd.receive,
            "design grid allocations slot spacing_khz first_crb arithmetic",
            "active_clusters trace jobs",
        ),
        (lamafd.Layer, "port modulation scrambling_id n_scid frequency_offset", ""),
        (
            lamafd.Allocation,
            "layers prbs dmrs_symbols first_prb symbols dmrs_type dmrs_length cdm_groups",
            "",
        ),
        (lamafd.Allocation.from_sionna, "configs", ""),
        (Design, "", "input prbs"),
        (lamafd.state_evolution, "design snr_db", "converged"),
        (lamafd.sionna_equalizer, "design", ""),
        (lamafd.ser, "design", "level"),
        (lamafd.explore, "design", ""),
        (lamafd.vectors, "design", ""),
        (lamafd.verify, "design", ""),
        (lamafd.compare, "golden dump", ""),
        (lamafd.synth, "design", ""),
        (lamafd.export, "design", ""),
        (lamafd.read_vectors, "folder", ""),
        (lamafd.read_channels, "path design axes", "no_power_control"),
        (lamafd.SerResult.snr_for, "self", "ser code_rate curve"),
        (Design.load, "source", ""),
        (lamafd.Equalized.as_fxp, "self name", ""),
    ],
)
def test_a_function_keeps_its_arguments(function, positional, keywords):
    names = list(inspect.signature(function).parameters)
    assert names[: len(positional.split())] == positional.split()
    assert set(names) >= set(keywords.split())


@pytest.mark.parametrize("name", sorted(FLAGS.keys() - {"init", "se", "paper", "receive"}))
def test_a_function_has_a_keyword_for_each_flag_of_its_command(name):
    flags = {option.name for option in typer.main.get_command(app).commands[name].params}
    keywords = set(inspect.signature(getattr(lamafd, name)).parameters)
    assert flags - keywords <= {"settings", "as_json"}


@pytest.mark.parametrize(
    ("name", "members"),
    [
        ("SerResult", "as_dict plot curves snr_for"),
        ("ExploreResult", "as_dict plot chosen"),
        ("VerifyResult", "as_dict plot"),
        *((f"{name}Result", "as_dict") for name in ("Vectors", "Compare", "Synth", "Export")),
        ("Received", "z variance llr saturated saturations signals as_fxp channel noise"),
        ("Received", "sinr_db timing_offset frequency_offset pilots_found"),
        ("Allocation", "layers prbs dmrs_symbols"),
        ("Layer", "port modulation"),
        ("GoldenVectors", "design H y n0 modulations active_clusters"),
        ("GoldenVectors", "z variance llr saturated sent"),
        ("GoldenSlots", "design active_clusters slots"),
        ("GoldenSlot", "grid allocations slot spacing_khz first_crb measurements"),
        ("GoldenSlot", "z variance llr saturated sent"),
    ],
)
def test_a_result_keeps_its_members(name, members):
    kind = getattr(lamafd, name)
    assert name in lamafd.__all__
    assert {*dir(kind), *kind.__dataclass_fields__} >= set(members.split())


def test_the_classes_keep_their_members():
    design = Design(antennas=1, users=1, clusters=1)
    result = lamafd.equalize(design, [[1]], [1], 0.1, arithmetic="float")
    assert set(dir(design)) >= {"replace", "resolved", "cluster_sizes"}
    assert set(dir(result)) >= {"z", "variance", "llr", "saturated", "saturations", "signals"}
    assert issubclass(lamafd.LamafdError, ValueError)
    assert issubclass(lamafd.ScalingWarning, UserWarning)


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.toml")), ids=short_name)
def test_a_stored_design_and_its_preset_keep_every_format(path):
    """A file's commented entries are the values that the open ones had when it was written."""
    text = path.read_text(encoding="utf-8")
    written = tomllib.loads(re.sub(r"(?m)^# (?!word_length)(?=\w+ = )", "", text))
    del written["format_version"]
    if written["hardware"].get("users_per_beat") == 1:  # `resolved` leaves that out
        del written["hardware"]["users_per_beat"]
    for design in (Design.load(path).resolved(), Design.load(path.stem).resolved()):
        assert {key: getattr(design, key) for key in written} == written


@pytest.mark.parametrize("folder", VECTORS, ids=short_name)
def test_stored_vectors_keep_their_fields_and_their_results(folder):
    golden = read_golden(folder)
    assert compare_streams("model", golden, golden.model_outputs()[0]).passed
    assert compare_streams("engine", golden, engine_streams(golden)).passed
    stored = json.loads((folder / "manifest.json").read_text())
    assert json.loads(golden.manifest.to_json())["files"] == stored["files"]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("fd", "lane0:23 lane1:23 lane2:23 modulation:2"),
        ("pd", "lane0:18 lane1:18 lane2:18 lane3:18 lane4:18 n0:18"),
    ],
)
def test_a_link_keeps_its_fields(name, data):
    fields = link_frame(read_manifest(STORED / "v1" / name).design).fields
    user = "tag:8 saturated:1 bad_frame:1 last_vector:1 position:12 sequence:8"
    for port, wanted in (("TDATA", data), ("TUSER", user)):
        assert [f"{f.name}:{f.format.width}" for f in fields if f.port == port] == wanted.split()


@pytest.mark.parametrize(
    ("top", "mask", "streams"),
    [
        ("top", "active_clusters", "h_0 y_0 h_1 y_1 z"),
        ("cluster_1_top", "", "h_1 y_1 link"),
        ("node_top", "active_links", "link_0 link_1 link"),
        ("fusion_top", "active_links", "link_0 link_1 z"),
    ],
)
def test_a_top_keeps_its_ports(tmp_path, top, mask, streams):
    write_rtl(Design.load("tiny"), tmp_path)
    ports = re.findall(r"put logic (?:\[.*?\] )?(\w+)", (tmp_path / f"lamafd_{top}.sv").read_text())
    signals = ("TDATA", "TKEEP", "TSTRB", "TUSER", "TLAST", "TVALID", "TREADY")
    wanted = {f"{stream}_{signal}" for stream in streams.split() for signal in signals}
    assert set(ports) == {"ap_clk", "ap_rst_n", *mask.split()} | wanted - {"h_0_TUSER", "h_1_TUSER"}
