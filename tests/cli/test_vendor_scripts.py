"""The export's scripts run in tclsh, against stand-ins for Vivado's and Vitis's commands.

That shows that their paths and their exit status are right, and nothing about the real tools.
"""

import os
import re
import subprocess

import pytest

from lamafd import Design
from lamafd._spec.tops import tops

# A stand-in prints its call. Those that read files fail on a missing one, as the tools do.
STAND_INS = r"""
proc record {name args} { puts [list $name {*}$args] }
proc reads {paths} {
  foreach path $paths { if {![file exists $path]} { error "cannot find $path" } }
}
namespace eval ipx {}
foreach name {
  synth_design opt_design place_design phys_opt_design route_design create_clock set_input_delay
  set_output_delay set_false_path get_ports all_outputs create_project set_property current_fileset
  update_compile_order close_project ipx::current_core ipx::create_xgui_files ipx::save_core
  ipx::update_checksums open_component set_top set_part config_rtl csim_design csynth_design
  export_design set_clock_uncertainty get_clocks
} { interp alias {} $name {} record $name }
foreach name {report_utilization report_timing_summary write_checkpoint} {
  proc $name args { close [open [lindex $args end] w] }
}
proc read_verilog args { reads [lindex $args end]; record read_verilog {*}[lindex $args end] }
proc add_files args { reads [lindex $args end]; record add_files {*}[lindex $args end] }
proc read_xdc args { foreach path [lindex $args end] { source $path } }
proc get_timing_paths {check args} { string toupper [string trimleft $check -] }
proc get_sites args { if {[regexp "== $::env(BUFFER)\\M" $args]} { list $::env(BUFFER)_X0Y8 } }
proc get_property {name check} { set ::env($check) }
proc ipx::package_project {option folder args} { file mkdir $folder }
proc ipx::check_integrity core { set ::env(INTACT) }
if {$env(BROKEN) ne ""} { interp alias {} $env(BROKEN) {} error "the tool failed" }
set argv [lassign $argv script]
incr argc -1
source $script
"""
TOPS = tops(Design.load("tiny"))


@pytest.fixture
def folder(lamafd_command, tmp_path):
    assert lamafd_command("export", "tiny", "--vectors", 2, "--clock", 250).status == 0
    (tmp_path / "stand_ins.tcl").write_text(STAND_INS)
    return (tmp_path / "out/export").rename(tmp_path / "a folder [with] $igns")


def tclsh(folder, script, *arguments, **changes):
    """From another folder than the export."""
    found = {"SETUP": "0.1", "HOLD": "0.02", "INTACT": "1", "BROKEN": "", "BUFFER": "BUFGCE"}
    command = ["tclsh", "stand_ins.tcl", folder / script, *arguments]
    return subprocess.run(
        command, cwd=folder.parent, env=os.environ | found | changes, capture_output=True, text=True
    )


@pytest.mark.parametrize("top", [top.name for top in TOPS])
def test_vivado_reads_every_source_and_times_the_ports(folder, top):
    run = tclsh(folder, "vivado/out_of_context.tcl", top)
    assert (run.returncode, f"PASS: {top} meets 250 MHz" in run.stdout) == (0, True), run.stderr
    assert re.findall(r"\w+\.sv", run.stdout) == (folder / "rtl/files.f").read_text().split()
    assert f"synth_design -top {top} -part xcku5p-ffvb676-2-e" in run.stdout
    for command in ("set_input_delay", "set_output_delay"):
        assert f"{command} -clock ap_clk 1.000" in run.stdout
    assert (folder / "vivado" / top / "timing.rpt").exists()


@pytest.mark.parametrize("buffer", ["BUFGCE", "BUFGCTRL"])
def test_the_clock_has_its_source_and_uncertainty_before_placement(folder, buffer):
    run = tclsh(folder, "vivado/out_of_context.tcl", BUFFER=buffer)
    before, _ = run.stdout.split("place_design")
    assert f"set_property HD.CLK_SRC {buffer}_X0Y8" in before.split("synth_design")[1]
    assert "set_clock_uncertainty -setup 0.100" in before


def test_a_part_without_a_known_clock_buffer_is_not_timed(folder):
    run = tclsh(folder, "vivado/out_of_context.tcl", BUFFER="OTHER")
    assert (run.returncode, "no clock buffer" in run.stderr) == (2, True)


@pytest.mark.parametrize(
    ("script", "changes"),
    [
        ("vivado/out_of_context.tcl", {"SETUP": "-0.001"}),
        ("vivado/out_of_context.tcl", {"HOLD": "-0.2"}),
        ("vivado/out_of_context.tcl", {"SETUP": ""}),  # no path was timed
        ("vivado/out_of_context.tcl", {"BROKEN": "route_design"}),
        ("vivado/package_ip.tcl", {"INTACT": "0"}),
        ("hls/run_hls.tcl", {"BROKEN": "csim_design"}),
    ],
)
def test_a_failure_is_no_exit_with_0(folder, script, changes):
    run = tclsh(folder, script, **changes)
    assert (run.returncode, "PASS" in run.stdout) == (1, False)


def test_the_packager_gets_the_wrapper_and_never_replaces_a_package(folder):
    run = tclsh(folder, "vivado/package_ip.tcl", "lamafd_node_top")
    assert run.returncode == 0, run.stderr
    assert "lamafd_node_top_wrapper.v" in run.stdout
    assert "set_property top lamafd_node_top_wrapper" in run.stdout
    again = tclsh(folder, "vivado/package_ip.tcl", "lamafd_node_top")
    assert (again.returncode, "exists" in again.stderr) == (2, True)
    wrong = tclsh(folder, "vivado/package_ip.tcl", "lamafd")
    assert (wrong.returncode, "Choose one of: lamafd_top" in wrong.stderr) == (2, True)


@pytest.mark.parametrize(
    ("top", "unit"), [("lamafd_top", "lamafd_top.cpp"), ("lamafd_node_top", "lamafd_chips.cpp")]
)
def test_vitis_finds_its_files_and_is_offered_no_cosimulation(folder, top, unit):
    run = tclsh(folder, "hls/run_hls.tcl", LAMAFD_TOP=top)
    assert (run.returncode, f"add_files {unit}" in run.stdout) == (0, True), run.stderr
    settings = re.findall(r"^([\w.]+)=(.*)", (folder / "hls/hls_config.cfg").read_text(), re.M)
    assert not [key for key, _ in settings if key.startswith("cosim")]
    assert all((folder / "hls" / path).exists() for key, path in settings if key.endswith(".file"))
    assert "HLS stable" not in (folder / "hls" / unit).read_text()


@pytest.mark.parametrize("top", TOPS, ids=lambda top: top.name)
def test_a_wrapper_is_plain_verilog_and_names_each_interface(folder, top):
    wrapper = folder / "vivado" / f"{top.name}_wrapper.v"
    alone = ["iverilog", "-g2001", "-i", "-o", os.devnull, wrapper.name]  # -i: without its core
    subprocess.run(alone, cwd=wrapper.parent, check=True)
    text, streams = wrapper.read_text(), [*top.inputs, top.output]
    marked = re.findall(r'axis:1.0 (\w+) (\w+)" \*\)\n.* (\w+),?\n', text)
    assert [f"{stream}_{signal}" for stream, signal, _ in marked] == [port for *_, port in marked]
    assert [port for *_, port in marked] == re.findall(r"\.(\w+_T[A-Z]+)\(", text)
    assert f"ASSOCIATED_BUSIF {':'.join(streams)}, ASSOCIATED_RESET ap_rst_n" in text


def test_the_wrapper_passes_the_bench(lamafd_command, folder):
    sources = ["--rtl", folder / "rtl", "--rtl", folder / "vivado", "--top", "lamafd_top_wrapper"]
    run = lamafd_command("verify", "tiny", "--sim", "icarus", "--vectors", 20, *sources)
    assert run.status == 0, run.out + run.err
