"""Proves by induction that the stream buffers never lose, repeat or reorder a beat."""

import shutil
import subprocess

import pytest

from lamafd import Design
from lamafd._codegen.sources import source_root
from lamafd._system.programs import YOSYS, find
from lamafd._system.tools import tool_environment
from simulation import write_rtl_with


def prove(folder, buffer, parameters="", fault=None):
    design = Design.load("tiny").replace(users=5, hardware={"users_per_beat": 3})
    write_rtl_with(f"lamafd_{buffer}", design, folder)
    proofs = [f"lamafd_{buffer}_proof.sv", "lamafd_queue.sv"]
    for name in proofs:
        shutil.copy(source_root() / "rtl_tb" / "proofs" / name, folder)
    if fault:
        path, (old, new) = folder / f"lamafd_{buffer}.sv", fault
        assert path.read_text().count(old) == 1
        path.write_text(path.read_text().replace(old, new))
    script = (
        f"read_slang -j 1 -f files.f {' '.join(proofs)} --top lamafd_{buffer}_proof {parameters}; "
        "prep; memory_map; opt_clean; sat -tempinduct -prove holds_o 1 -maxsteps 12"
    )
    command = [find(YOSYS).path, "-p", script]
    run = subprocess.run(
        command, cwd=folder, env=tool_environment(), capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout[-2000:] + run.stderr
    return run.stdout


@pytest.mark.parametrize(
    ("buffer", "parameters"),
    [
        ("skid", ""),
        *(("fifo", f"-G DEPTH={depth}") for depth in (1, 4, 5)),
        *(("credit", f"-G LATENCY={n} -G DEPTH={depth}") for n, depth in ((2, 4), (3, 8))),
        ("credit", "-G REGISTERED=0"),
        *(("pipeline", f"-G LATENCY={n} -G REGISTERED={r}") for n, r in ((2, 1), (3, 1), (6, 0))),
        *(("replay", f"-G WORDS={w} -G BANKS={b}") for w, b in ((3, 2), (4, 2), (2, 3), (1, 3))),
        ("replay", "-G HOLDS=0"),
        ("lane_replay", ""),
        *(("downsize", f"-G COUNT={c} -G ITEMS={i}") for c, i in ((2, 3), (2, 4), (3, 1))),
        *(("upsize", f"-G COUNT={count}") for count in (1, 3)),
        *(("occupancy", f"-G MOST={most}") for most in (1, 3, 4)),
    ],
)
def test_the_buffer_keeps_its_promise_for_ever(tmp_path, buffer, parameters):
    assert "Induction step proven: SUCCESS!" in prove(tmp_path, buffer, parameters)


@pytest.mark.parametrize(
    ("buffer", "fault"),
    [
        ("skid", ("if (in_ready_o) spare_q", "spare_q")),
        ("fifo", ("available && out_free", "available")),
        ("credit", ("comes_i(reserve_i)", "comes_i(in_valid_i)")),
        ("credit", ("if (read) out_o", "if (stored) out_o")),
        ("pipeline", (".LATENCY(LATENCY)", ".LATENCY(LATENCY), .INTERVAL(2)")),
        ("replay", ("after(write_address_q) != frame", "write_address_q != frame")),
        ("lane_replay", ("(chosen & ~ready) == '0", "(chosen & ready) != '0")),
        ("downsize", ("rst_i || (step && frame_ends)", "rst_i")),
        ("upsize", ("take && piece_q[0]", "piece_q[0]")),
        ("occupancy", ("goes_i || count_q", "count_q")),
    ],
)
def test_a_faulty_buffer_gets_a_counterexample(tmp_path, buffer, fault):
    assert "model found for base case: FAIL!" in prove(tmp_path, buffer, fault=fault)
