"""`verify` for a design that takes a grid: its bench fails what is wrong, and passes our core."""

import re
import shlex
from pathlib import Path

import pytest
from jinja2 import Template

import lamafd
from grid_designs import GRID
from lamafd._spec.tops import tops
from lamafd._vectors.manifest import output_files
from marks import slow, sweep

DESIGN = GRID["grid-one"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def verify_replay(folder, *change, design=DESIGN, **options):
    template = Template(Path(__file__).with_name("replay_core.sv.j2").read_text(), trim_blocks=True)
    text = template.render(top=tops(design)[0], files=output_files(design))
    assert not change or change[0] in text
    (folder / "replay.sv").write_text(text.replace(*change) if change else text)
    options = {"sim": "icarus", "corners": False, "slots": 2, "schedule": "full"} | options
    return lamafd.verify(
        design, out=folder / "out", rtl=folder / "replay.sv", top="replay", **options
    )


@pytest.mark.parametrize("sim", ["icarus", sweep("verilator")])
def test_the_pace_of_a_core_with_known_timing_is_measured(tmp_path, sim):
    result = verify_replay(tmp_path, sim=sim, waves=True)
    assert (result.passed, result.slots, result.vectors) == (True, 2, 2 * 144)
    assert (result.cycles_per_slot, result.last_llr_cycles) == (14 * 12, 144)
    assert (result.raw_bits, result.link_bits) == (32 * 14 / 12, None)
    assert next((tmp_path / "out/logs").glob("waves.*")).stat().st_size > 1000
    page = result.report.read_text()
    assert ("Cycles a slot <b>168<" in page, "state evolution" in page) == (True, False)


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (
            ("word; // variance", "word ^ (symbols > 27);"),
            r"First mismatch: slot 1, allocation 0, subcarrier 0, symbol 1, layer 0, variance",
        ),
        (
            ("word; // mean_variance", "~word;"),
            r"First mismatch: slot 0, allocation 0, measurements, layer 0, mean_variance",
        ),
        (("word; // llr1", "'x;"), "llr1: expected .*, got unknown bits"),
        (
            ("z_TVALID && z_TREADY", "z_TVALID"),
            "With random stalls: .* of z changed while it waited",
        ),
        (("schedule_0_TREADY = ap_rst_n", "schedule_0_TREADY = 0"), "schedule_0 stalled after 0"),
        (("z_full <= found == 1", "z_full <= 1"), "It gave 433 output beats, and 432"),
        (("measurements_TKEEP = '1", "measurements_TKEEP = 1"), "measurements_TKEEP"),
        (("int z_file;", "int z_file; absent u ();"), "did not compile"),
    ],
    ids=["z", "measurements", "unknown", "unstable", "stall", "surplus", "keep", "no module"],
)
def test_a_broken_core_fails_with_the_cause(tmp_path, change, finding):
    result = verify_replay(tmp_path, *change, only="rtl")
    assert not result.passed
    assert re.search(finding, "\n".join(result.checks[0].findings))


def test_the_replay_command_repeats_the_slot_of_a_mismatch(lamafd_command, tmp_path):
    change = ("word; // variance", "word ^ (z_TUSER[24:21] === 3);")
    result = verify_replay(tmp_path, *change, slots=5)
    replay = lamafd_command(*shlex.split(result.replay)[1:])
    assert (replay.status, "--around 3 --waves" in result.replay) == (1, True)
    assert str(result.checks[-1].first) in " ".join(replay.out.split())


@pytest.mark.slow
def test_a_failed_accuracy_names_the_estimators_format_at_fault(tmp_path):
    design = DESIGN.replace(formats={"sample": 3})
    result = verify_replay(tmp_path, design=design, snr=30, slots=3)
    assert (result.bit_exact, result.accurate, result.causes[0].signal) == (True, False, "sample")
    assert "--set=input=" in result.mend


@pytest.mark.parametrize(
    ("name", "options"),
    [
        slow("grid-two", {"slots": 3}),
        sweep("grid-one", {"sim": "icarus", "only": "rtl"}),
        sweep("grid-pd", {"sim": "icarus", "only": "rtl", "slots": 1, "corners": False}),
        sweep("grid-fd", {"active_clusters": [1], "only": "engine,rtl"}),
        sweep("grid-pd", {"active_clusters": [1]}),
        *(sweep(name, {}) for name in GRID if name != "grid-two"),
    ],
    ids=str,
)
def test_our_core_passes(tmp_path, name, options):
    result = lamafd.verify(GRID[name], out=tmp_path, **options)
    assert result.passed, str(result)
    assert result.cycles_per_slot and result.link_bits
