"""C simulation stalls as hardware does, and the code that Vitis sees gives the same bits."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from hardware_runs import CORES
from lamafd._codegen.sources import write_hls
from lamafd._spec.inverse_parallelism import STEP_LATENCY
from rtl_tb.drivers.stimulus import stress_run
from simulation import built_program, rewrite, write_stimulus

# Only AMD's compiler can build the synthesis branch of their headers, so those come first.
AS_IN_SYNTHESIS = """
#define AP_INT_MAX_W 4096
#include <ap_fixed.h>
#include <hls_stream.h>
#define __SYNTHESIS__
"""
DIRECT_IO = """
namespace hls {
template <class T>
struct Wire {
  Wire(unsigned bits) : value(bits) {}
  T read() const { return value; }
  T value;
};
template <class T>
using ap_none = const Wire<T>;
}
"""
# As in a pipeline, a write takes effect only some trips after its own.
LATE_WRITES = """
#include <functional>
#include <map>
static std::multimap<long, std::function<void()>> writes;
static long trip_number = 0;
template <class T>
void write_late(T& word, T value) {
  writes.emplace(trip_number + atoi(getenv("DISTANCE")), [&word, value] { word = value; });
}
inline void next_trip() {
  const auto due = writes.equal_range(++trip_number);
  for (auto write = due.first; write != due.second; ++write) write->second();
}
"""


@pytest.fixture(scope="module")
def cycles_of_reads(tmp_path_factory):
    work = tmp_path_factory.mktemp("pipeline")
    write_hls(CORES["one-by-one"], work / "hls")
    shutil.copy(Path(__file__).with_name("pipeline_harness.cpp"), work / "hls")
    program = built_program(work, ["pipeline_harness"])

    def run(latency, depth, second_from=0):
        command = [program, *map(str, (latency, depth, second_from))]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return [*map(int, re.findall(r"read (\d+)", printed))]

    return run


@pytest.mark.parametrize("latency", [0, 1, 8])
def test_a_beat_comes_a_cycle_after_the_pipeline_and_full_rate_takes_two_places(
    cycles_of_reads, latency
):
    assert cycles_of_reads(latency, depth=2) == [*range(latency + 1, 20)]
    assert cycles_of_reads(latency, depth=1) == [*range(latency + 1, 20, 2)]


@pytest.mark.parametrize("latency", [0, 1, 8])
def test_one_full_stream_stalls_the_whole_stage(cycles_of_reads, latency):
    """The read in cycle 14 frees a place for cycle 15, and that beat can be read in 16."""
    before = range(latency + 1, latency + 4)
    assert cycles_of_reads(latency, depth=3, second_from=14) == [*before, *range(16, 20)]


@pytest.mark.slow
def test_the_synthesis_branch_is_right_with_writes_as_late_as_it_declares(tmp_path):
    design, sources = CORES["compact-mix"], tmp_path / "hls"
    write_hls(design, sources)
    (sources / "as_in_synthesis.hpp").write_text(AS_IN_SYNTHESIS)
    (sources / "hls_directio.h").write_text(DIRECT_IO)
    factorise = [sources / "factorise.hpp"]
    declared = re.findall(r"(\w+) inter RAW true distance = kStepLatency", factorise[0].read_text())
    assert declared == ["updated", "divisors"]
    for name in declared:
        rewrite(factorise, rf"  ({name}\[.*\]) = (.*);", r"write_late(\1, \2);")
    rewrite(factorise, r"LAMAFD_STAGE\(\);", "next_trip();")
    rewrite(factorise, "#pragma once", LATE_WRITES)
    options = ("-I.", "-include", "as_in_synthesis.hpp")
    program = built_program(tmp_path, ("lamafd_top", "testbench"), options)

    write_stimulus(design, tmp_path, *stress_run(design), (1 << len(design.cluster_sizes)) - 1)
    for distance, verdict in ((STEP_LATENCY, "PASS"), (STEP_LATENCY + 3, "FAIL")):
        run = subprocess.run(
            [program, tmp_path], capture_output=True, text=True, env={"DISTANCE": str(distance)}
        )
        assert verdict in run.stdout, run.stdout + run.stderr[:3000]
