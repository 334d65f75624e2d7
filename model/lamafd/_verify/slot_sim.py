"""Runs golden vectors of whole slots through the RTL, and measures its pace."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from lamafd._progress import Progress
from lamafd._spec.allocation import SYMBOLS
from lamafd._spec.frames import grid_frame, input_frames, link_beat_bits, port_kind
from lamafd._system.tools import Processes
from lamafd._vectors.comparison import Comparison, compare_streams
from lamafd._vectors.golden import Golden
from lamafd._vectors.slot_golden import SlotGolden
from lamafd._verify.core_files import CoreSources
from lamafd._verify.logs import dump_names, log_name
from lamafd._verify.simulator import RtlRun, Simulator
from lamafd._verify.slot_bench import Drive, Recording, SlotBench

LEAST_TIMED_SLOTS = 3  # the first finds the core idle, and the next two show the steady state
_BRIEF_BEATS = 100_000  # of a grid. Optimising the model takes longer than it saves on so few


def simulate_slots(
    golden: Golden,
    corners: Golden | None,
    simulator: Simulator,
    core: CoreSources,
    work: Path,
    logs: Path,
    processes: Processes,
    progress: Progress,
) -> RtlRun:
    """First at full rate, with the slots over again if they are few. Then with random stalls."""
    assert isinstance(golden, SlotGolden)
    name, log = simulator.row_name(core), logs / log_name("rtl")
    bench = SlotBench(golden.design, core, simulator, work, log, processes)
    count, stalls = golden.manifest.channels, Drive(seed=1 + golden.manifest.seed % 2**20)
    timed = golden
    if count < LEAST_TIMED_SLOTS:
        timed = golden.chosen([slot % count for slot in range(LEAST_TIMED_SLOTS)])

    def run(title: str, vectors: Golden, drive: Drive) -> tuple[Comparison, Recording]:
        shutil.rmtree(folder := work / "vectors", ignore_errors=True)
        vectors.write(folder)
        due = {
            stream: vectors.manifest.lines(file)
            for stream, file in vectors.manifest.outputs.items()
        }
        found = bench.run(
            folder, drive, due, lambda done: progress(title, done, vectors.manifest.vectors)
        )
        progress(title, vectors.manifest.vectors, vectors.manifest.vectors)
        for stream, dump in dump_names("rtl", vectors.design, vectors is corners).items():
            if stream in found.outputs:
                shutil.move(bench.run_folder / f"{stream}.hex", logs / dump)
        result = compare_streams(title, vectors, found.outputs)
        if fault := found.fault or stall_of(vectors, found):
            result = result.with_faults(
                f"{'With random stalls' if drive.seed else 'At full rate'}: {fault}"
            )
        return result, found

    progress(name, 0, None)
    beats = sum(len(each.tables["grid_0"]) for each in (timed, golden, corners) if each)
    compiled = bench.build(optimised=beats > _BRIEF_BEATS)
    log.write_text(core.with_users_paths(log.read_text(errors="replace")), encoding="utf-8")
    if not compiled:
        return RtlRun([simulator.refused(core, log)], golden.expected[:0])

    comparison, found = run(name, timed, Drive())
    pace = _pace(timed, found)
    if comparison.passed:
        comparison, found = run(name, golden, stalls)
    elif timed is not golden:
        comparison = _without_repeats(comparison, golden, found)
    outputs = found.outputs.get("z", golden.expected[:0])[: golden.manifest.lines("expected")]
    waves = None
    if (recorded := bench.run_folder / simulator.waves_name).exists():
        waves = Path(shutil.move(recorded, logs)).name
    others = [run(f"{name}, corners", corners, stalls)[0]] if corners else []
    return replace(pace, comparisons=[comparison, *others], outputs=outputs, waves=waves)


def stall_of(golden: Golden, found: Recording) -> str | None:
    manifest = golden.manifest
    files = {name: name for name in input_frames(golden.design)} | manifest.outputs
    due = {stream: manifest.lines(file) for stream, file in files.items()}
    if any(found.beats[stream] > beats for stream, beats in due.items()):
        return None  # the bench stops at a beat too many
    stalled = [
        f"{stream} stalled after {found.beats[stream]} of {beats} beats"
        for stream, beats in due.items()
        if found.beats[stream] < beats
    ]
    return f"Time-out: {'; '.join(stalled)}" if stalled else None


def _without_repeats(timed: Comparison, golden: SlotGolden, found: Recording) -> Comparison:
    """The verdict on the slots that the vectors have, unless only a repeat of one is wrong."""
    own = {
        stream: table[: golden.manifest.lines(golden.manifest.outputs[stream])]
        for stream, table in found.outputs.items()
    }
    first = compare_streams(timed.name, golden, own)
    if not first.passed:
        causes = (fault for fault in timed.faults if fault.startswith("At full rate"))
        return first.with_faults(*causes)
    repeated = f"At full rate, the slots were sent over again, {LEAST_TIMED_SLOTS} in all."
    return replace(timed, first=None, faults=(repeated, *timed.findings))


def slot_ends(golden: SlotGolden, found: Recording) -> tuple[list[int], list[int | None]]:
    """The cycles of each slot's last sample, and of its last LLR if it has any."""
    grids = (f"grid_{c}" for c in golden.manifest.schedule.active_clusters)
    samples = np.max([found.last_cycles[grid][SYMBOLS - 1 :: SYMBOLS] for grid in grids], axis=0)
    counts = [slot.vectors for slot in golden.manifest.slots]
    llrs = [
        int(found.last_cycles["z"][end - 1]) if count else None
        for count, end in zip(counts, np.cumsum(counts), strict=True)
    ]
    return samples.tolist(), llrs


def _pace(timed: SlotGolden, found: Recording) -> RtlRun:
    """Nothing is measured unless every beat moved."""
    design, manifest, nothing = timed.design, timed.manifest, RtlRun([], timed.expected[:0])
    if found.fault or stall_of(timed, found) or len(found.last_cycles["z"]) != manifest.vectors:
        return nothing
    samples, llrs = slot_ends(timed, found)
    ends = [llr or sample for sample, llr in zip(samples, llrs, strict=True)]
    # The last slot has the core to itself and may catch up, but none outruns its input.
    period = max(each[-1] - each[1] for each in (samples, ends)) / (len(ends) - 2)
    words = sum(beats for name, beats in found.beats.items() if port_kind(name) == "grid")
    timed_vectors = sum(slot.vectors for slot in manifest.slots[2:])
    return replace(
        nothing,
        cycles_per_vector=period * (len(ends) - 2) / timed_vectors if timed_vectors else None,
        link_bits=link_beat_bits(design) * found.link_beats / manifest.vectors or None,
        raw_bits=grid_frame(design).used_bits("TDATA") * words / manifest.vectors,
        cycles_per_slot=period,
        last_llr_cycles=max(end - sample for sample, end in zip(samples, ends, strict=True)),
    )
