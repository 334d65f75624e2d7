"""Sends slots, whole or damaged, through the RTL of a design that takes a grid."""

import shutil

import numpy as np
from jinja2 import Template

from lamafd._channels.schedules import random_slot
from lamafd._codegen.sources import source_root, write_rtl
from lamafd._models import run_fastest
from lamafd._spec.design import core_of
from lamafd._spec.frames import input_frames, port_frame
from lamafd._spec.tops import tops
from lamafd._system.tools import require_tools
from lamafd._vectors.hexfile import append_table
from lamafd._vectors.slot_beats import SlotInputs, slot_beats
from lamafd._vectors.slot_outputs import slot_outputs
from lamafd._verify.core_files import CoreSources
from lamafd._verify.simulator import Simulator
from lamafd._verify.slot_bench import SlotBench

CHIPS = "lamafd_slot_chips"
_PLACES = {
    "z": ("slot_sequence", "allocation", "subcarrier", "symbol"),
    "measurements": ("slot_sequence", "allocation", "layer"),
}


def built_bench(design, work, simulator="verilator", on_chips=False, optimised=False, jobs=1):
    require_tools(simulator, kernel=False)
    core = CoreSources(write_rtl(design, work / "rtl"))
    if on_chips:
        whole, *clusters, _, root = tops(design)
        text = (source_root() / "rtl_tb" / "links" / f"{CHIPS}.sv.j2").read_text()
        harness = Template(text, trim_blocks=True).render(whole=whole, clusters=clusters, root=root)
        (work / f"{CHIPS}.sv").write_text(harness)
        core = CoreSources([*core.sources, work / f"{CHIPS}.sv"], CHIPS)
    bench = SlotBench(design, core, Simulator(simulator, jobs=jobs), work, work / "log")
    assert bench.build(optimised), bench.log.read_text()[-3000:]
    return bench


def drawn_slot(design, rng, sequence, prbs, allocations=None):
    slot, words = random_slot(design, rng, prbs, allocations)
    timing = (slot.number, slot.spacing_khz, slot.first_crb)
    return SlotInputs(words, slot.allocations, sequence, *timing)


def beats_of(design, slot, active):
    """One slot's tables of the input streams, and of the output streams."""
    return slot_beats(design, slot), slot_outputs(design, slot, active, run_fastest).beats


def stage(bench, slots, active):
    """Writes the inputs of each pair from `beats_of`. Returns their folder, and the outputs."""
    folder, frames, outputs = bench.work / "vectors", input_frames(bench.design), []
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / "active_clusters.hex").write_text(f"{sum(1 << c for c in active):x}\n")
    for inputs, expected in slots:
        for name, frame in frames.items():
            append_table(folder / f"{name}.hex", frame, inputs[name])
        outputs.append(expected)
    return folder, outputs


def joined(outputs):
    return {stream: np.concatenate([each[stream] for each in outputs]) for stream in _PLACES}


def left_over(bench, folder, found):
    """The input streams that the core has not taken to their end."""
    names = input_frames(bench.design)
    lines = {name: (folder / f"{name}.hex").read_bytes().count(b"\n") for name in names}
    return [name for name in names if found.beats[name] < lines[name]]


def _wholes(table, beats):
    return table[: len(table) // beats * beats].reshape(-1, beats, table.shape[1])


def wrong_without_flag(design, found, expected):
    """Counts the vectors and measurements without `bad_frame` that are not due, or that repeat.

    The slots must differ in `slot_sequence`. A reset may cut a vector short.
    """
    wrong = 0
    for stream, names in _PLACES.items():
        columns = port_frame(design, stream).columns
        size = core_of(design).user_beats if stream == "z" else 1
        places = [columns[name] for name in names]
        due = {tuple(each[0, places]): each for each in _wholes(expected[stream], size)}
        for part in np.split(found.outputs[stream], [found.before_reset.get(stream, 0)]):
            for each in _wholes(part, size):
                if not each[-1, columns["bad_frame"]]:
                    wrong += not np.array_equal(due.pop(tuple(each[0, places]), None), each)
    return wrong
