"""A long run of the RTL on Verilator against the engine, with random stalls, resets and masks."""

import argparse
import operator
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import slot_soak
from episodes import episode

from behind import channel_file
from grid_designs import GRID
from hardware_runs import CORES
from lamafd import Design
from lamafd._codegen.sources import write_rtl
from lamafd._spec.design import core_of
from lamafd._spec.frames import input_frames, z_frame
from lamafd._system.tools import tool_environment

DESIGNS = CORES | GRID | {name: Design.load(name) for name in ("tiny", "nr100")}
# Every equalizer on each link. They share the vectors of --vectors.
USUAL = (
    *("tiny", "wide-lama", "mrc", "lmmse-odd", "wide-zf", "mix-wide"),
    *("compact-fd", "compact-pd", "compact-far-apart-pd", "wide-lmmse", "compact-far-apart-fd"),
    "wide-mix",
)
SLOT_CYCLES = 184_320  # at 30 kHz and 368.64 MHz
EPISODE_VECTORS, PORTS = 2000, ("TDATA", "TUSER", "TLAST")


def build(design, folder, optimisation="-O1"):
    sources = write_rtl(design, folder)
    streams = ", ".join(
        f"{'WITH' if frame.used_bits('TUSER') else 'WITHOUT'}_TUSER({name})"
        for name, frame in input_frames(design).items()
    )
    (folder / "soak_ports.hpp").write_text(f"#define INPUTS {streams}\n")
    flags = f"CFG_CXXFLAGS_PCH_I=-include OPT_FAST={optimisation} VM_PARALLEL_BUILDS=0"
    command = ["verilator", "--cc", "--exe", "--build", "--top-module", "lamafd_top", *sources]
    command += ["--x-initial", "unique", "-CFLAGS", f"-I{folder} -Wall -Wextra"]
    built = subprocess.run(
        [*command, Path(__file__).with_name("soak_harness.cpp")],
        cwd=folder,
        env=tool_environment() | {"MAKEFLAGS": flags},
        capture_output=True,
        text=True,
    )
    assert built.returncode == 0, built.stderr[-3000:]
    # Registers start at random, so that a missing reset shows.
    return [folder / "obj_dir" / "Vlamafd_top", "+verilator+rand+reset+2", "+verilator+seed+1"]


def send(harness, *words):
    for each in words:
        harness.stdin.write(np.ascontiguousarray(each, np.int64).tobytes())


def answer(harness):
    harness.stdin.flush()
    header = harness.stdout.read(16)
    assert header, "the harness stopped"
    cycles, words = np.frombuffer(header, np.int64)
    return int(cycles), np.frombuffer(harness.stdout.read(8 * words), np.int64)


def soak(design, command, vectors, seed, pools=()):
    """Counts what happened. A tenth of the episodes is cut off, in mid-frame, by a reset."""
    rng, counts, was_cut = np.random.default_rng(seed), Counter(), True
    beat_words = len(z_frame(design).fields)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as harness:
        for frame in (*input_frames(design).values(), z_frame(design)):
            fields = [(PORTS.index(f.port), f.lsb, f.format.width) for f in frame.fields]
            send(harness, len(fields), fields)
        while counts["vectors"] < vectors:
            run = episode(design, rng, min(EPISODE_VECTORS, vectors // 20), pools)
            reset = int(rng.integers(1, 4)) if was_cut else 0
            was_cut = rng.random() < 0.1
            cut = int(rng.integers(1, 300 + 2 * run.vectors)) if was_cut else 0
            send(harness, [rng.integers(1, 2**30), run.mask, reset, run.expected.size, cut])
            send(harness, run.channels)
            stalling = rng.choice([0, 0.2, 1])

            def stalls(share=stalling):
                return [rng.choice([5, 40]) * (rng.random() < share), rng.choice([1, 8, 200])]

            for name in input_frames(design):
                send(harness, run.inputs[name].size, stalls(), run.inputs[name])
            send(harness, stalls())
            cycles, found = answer(harness)
            due = run.expected.ravel()[: len(found) if was_cut else None]
            wrong = np.count_nonzero(found != due) if len(found) == len(due) else len(found)
            if wrong and not counts["mismatches"]:
                print(f"first mismatch after {counts['vectors']:,} vectors, on {run.kind}")
            counts.update(
                vectors=len(found) // beat_words // core_of(design).user_beats,
                cycles=cycles,
                resets=reset > 0,
                masks=run.mask.bit_count() < len(design.cluster_sizes),
                mismatches=wrong,
            )
    return counts


def soak_of(name, pools, seed, vectors):
    design = DESIGNS[name]
    if core_of(design).grid:
        return slot_soak.on_new_bench(design, slot_soak.soak, vectors, seed)
    with tempfile.TemporaryDirectory() as scratch:
        return soak(design, build(design, Path(scratch)), vectors, seed, pools)


def main(given):
    pools, seed, work = [h for _, h in given.channels], given.seed, {}
    if given.full_slots:
        full = (slot_soak.full_slots, given.full_slots, seed, given.period)
        design = Design.load(given.full_design)
        work[given.full_design] = partial(slot_soak.on_new_bench, design, *full)
    for names, vectors in (
        (["nr100"], given.nr100_vectors),
        (given.designs, given.vectors),
        (given.grid_designs, given.elements),
    ):
        for name in names if vectors else ():
            work[name] = partial(soak_of, name, pools, seed, -(-vectors // len(names)))
    total = Counter(mismatches=0)
    with ProcessPoolExecutor(given.jobs) as pool:
        for name, counts in zip(work, pool.map(operator.call, work.values()), strict=True):
            print(f"{name}: {', '.join(f'{n:,} {what}' for what, n in counts.items())}", flush=True)
            total.update(counts)
    print(f"{total['mismatches']:,} mismatches in {total['vectors']:,} vectors")
    return total["vectors"] and not total["mismatches"] and not total["cycles held back"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", nargs="+", choices=DESIGNS, default=USUAL, metavar="NAME")
    parser.add_argument("--vectors", type=int, default=10**7, help="of those designs together")
    parser.add_argument("--nr100-vectors", type=int, default=10**5)
    parser.add_argument("--grid-designs", nargs="+", choices=GRID, default=list(GRID))
    parser.add_argument("--elements", type=int, default=10**6, help="of those designs together")
    parser.add_argument("--full-design", default="pusch100", help="a preset, or a design's file")
    parser.add_argument("--full-slots", type=int, default=10, help="of that design")
    parser.add_argument(
        "--period",
        type=int,
        default=SLOT_CYCLES,
        help="cycles from one full slot to the next. With 0, they meet random stalls instead",
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--channels", nargs="+", type=channel_file, default=[], metavar="FILE")
    parser.add_argument("--jobs", type=int)
    raise SystemExit(not main(parser.parse_args()))
