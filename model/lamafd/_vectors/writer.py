"""Writes golden vectors."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lamafd._arrays import Complexes, Ints
from lamafd._bittrue.datapath import Datapath, RunLog
from lamafd._bittrue.fixed import quantise
from lamafd._bittrue.inputs import quantise_inputs
from lamafd._bittrue.top import top
from lamafd._channels.stimulus import Stimulus
from lamafd._progress import SILENT, Progress
from lamafd._spec.constellation import BITS_PER_SYMBOL, CONSTELLATIONS
from lamafd._spec.design import Design, core_of
from lamafd._spec.schedule import Schedule
from lamafd._system.output import OutputFolder
from lamafd._vectors.beats import input_beats, output_beats
from lamafd._vectors.estimates import float_estimates, float_slot_estimates
from lamafd._vectors.hexfile import append_table, hex_lines, table_of
from lamafd._vectors.manifest import FLOAT_Z, MANIFEST, MASK, Manifest, sent_frame
from lamafd._vectors.plan import Plan
from lamafd._vectors.slot_beats import codeword_places, slot_beats
from lamafd._vectors.slot_outputs import slot_outputs
from lamafd._vectors.slot_plan import SlotPlan, SlotStimulus

_BATCH_VALUES = 200_000  # of H and y together


def write_vectors(plan: Plan | SlotPlan, out: Path, progress: Progress = SILENT) -> Counter[str]:
    """Returns how many values of each signal saturated."""
    with vectors_folder(plan.manifest, out).staged(last=MANIFEST) as stage:
        return write_vector_files(plan, stage, progress)


def vectors_folder(manifest: Manifest, out: Path) -> OutputFolder:
    """Refuses at once if these vectors would replace a file of the user's."""
    folder = OutputFolder(out, "vectors")
    folder.check([MANIFEST, *(f"{name}.hex" for name in manifest.frames())])
    return folder


def write_vector_files(plan: Plan | SlotPlan, empty: Path, progress: Progress) -> Counter[str]:
    manifest = plan.manifest
    frames, done = manifest.frames(), 0
    saturations: Counter[str] = Counter()
    parts = (
        _slots(plan, saturations) if isinstance(plan, SlotPlan) else _channels(plan, saturations)
    )
    for tables in parts:
        for name, table in tables.items():
            append_table(empty / f"{name}.hex", frames[name], table)
        done += len(tables["sent"]) // manifest.design.users
        progress("Golden vectors", done, manifest.vectors)
    mask = hex_lines(frames[MASK], [[manifest.schedule.mask]])
    (empty / f"{MASK}.hex").write_text(mask, newline="\n")
    (empty / MANIFEST).write_text(manifest.to_json(), newline="\n")
    return saturations


def _slots(plan: SlotPlan, saturations: Counter[str]) -> Iterator[dict[str, Ints]]:
    manifest = plan.manifest
    design, active = manifest.design, manifest.schedule.active_clusters
    for stimulus in map(plan.slot, range(manifest.channels)):
        outputs = slot_outputs(design, stimulus.inputs, active)
        saturations.update(outputs.saturations)
        yield {
            **slot_beats(design, stimulus.inputs),
            **{name: outputs.beats[stream] for stream, name in manifest.outputs.items()},
            "sent": _sent_in_slot(design, stimulus, active),
        }


def _sent_in_slot(design: Design, stimulus: SlotStimulus, active: tuple[int, ...]) -> Ints:
    """Where nobody knows the bits, they are those that floating point decides on."""
    slot = stimulus.inputs
    z = float_slot_estimates(design, slot, active)
    bits = np.zeros((*z.shape, core_of(design).constellation.bits), np.int64)
    first = 0
    for number, allocation in enumerate(slot.allocations):
        places = codeword_places(allocation)
        own = slice(first, first := first + len(places))
        for u, layer in enumerate(allocation.layers):
            constellation = CONSTELLATIONS[BITS_PER_SYMBOL[layer.modulation] // 2 - 1]
            bits[own, u, : constellation.bits] = (
                constellation.decide(z[own, u])
                if stimulus.bits is None
                else stimulus.bits[number][places, u, : constellation.bits]
            )
    return _sent(design, bits, z)


def _sent(design: Design, bits: Ints, float_z: Complexes) -> Ints:
    parts = [quantise(part, FLOAT_Z)[0].raw for part in (float_z.real, float_z.imag)]
    return table_of(sent_frame(design), [*np.moveaxis(bits, -1, 0), *parts])


def _channels(plan: Plan, saturations: Counter[str]) -> Iterator[dict[str, Ints]]:
    manifest, done = plan.manifest, 0
    for stimulus in _batches(plan):
        path = Datapath(manifest.design, RunLog(saturations=saturations))
        yield _tables(path, stimulus, manifest.schedule, done)
        done += stimulus.y.shape[0] * stimulus.y.shape[1]


def _batches(plan: Plan) -> Iterator[Stimulus]:
    manifest, design = plan.manifest, plan.manifest.design
    per_channel = design.vectors_per_channel
    whole = manifest.vectors // per_channel
    step = max(_BATCH_VALUES // (design.antennas * (design.users + per_channel)), 1)
    for first in range(0, whole, step):
        batch = [vars(plan.channel(k)).values() for k in range(first, min(first + step, whole))]
        yield Stimulus(*(np.concatenate(arrays) for arrays in zip(*batch, strict=True)))
    if manifest.channels > whole:
        yield plan.channel(whole)


def _tables(
    path: Datapath, stimulus: Stimulus, schedule: Schedule, first_tag: int
) -> dict[str, Ints]:
    design, codes, active = path.design, stimulus.modulation, schedule.active_clusters
    channels, vectors, _ = stimulus.y.shape
    tags = first_tag + np.arange(channels * vectors).reshape(channels, vectors)
    h, y, n0 = quantise_inputs(path, stimulus.h, stimulus.y, stimulus.n0)
    float_z = float_estimates(design, stimulus.uplink(design, active))
    return {
        **input_beats(design, h[:, 0], y, n0[:, 0], codes[:, 0], tags),
        "expected": output_beats(path, top(path, h, y, n0, codes, active), tags),
        "sent": _sent(design, stimulus.bits, float_z),
    }
