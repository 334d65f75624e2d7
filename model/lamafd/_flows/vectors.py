"""Writes golden vectors."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath, Record
from lamafd._bittrue.fixed import quantise
from lamafd._bittrue.inputs import quantise_inputs
from lamafd._bittrue.top import top
from lamafd._channels.model import ChannelModel
from lamafd._channels.stimulus import Stimulus, transmit
from lamafd._flows.beats import input_beats, output_beats
from lamafd._flows.hexfile import hex_lines, table_of
from lamafd._flows.manifest import FLOAT_Z, MANIFEST, MASK, Manifest, sent_frame
from lamafd._flows.output import OutputFolder
from lamafd._progress import SILENT, Progress
from lamafd._reference.equalizer import equalizer
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design
from lamafd._spec.schedule import Schedule
from lamafd._studies.analysis import snr_for_ser

_BATCH_VECTORS = 256


def plan_vectors(
    design: Design,
    source: ChannelModel,
    vectors: int,
    seed: int,
    snr_db: Sequence[float] = (),
    schedule: Schedule | None = None,
) -> Manifest:
    require_hardware(design)
    snr_db = tuple(snr_db) or (snr_for_ser(design, 1e-2),)
    noise_power(design, snr_db)  # refuses an SNR out of range before anything is written
    schedule = schedule or Schedule.of(design)
    return Manifest(design, seed, vectors, snr_db, source.description, source.iid, schedule)


def write_vectors(
    manifest: Manifest, source: ChannelModel, out: Path, progress: Progress = SILENT
) -> Counter[str]:
    """Returns how many values of each signal saturated."""
    folder = OutputFolder(out, "vectors")
    folder.check([MANIFEST, *(f"{name}.hex" for name in manifest.frames())])
    with folder.staged(last=MANIFEST) as stage:
        return write_vector_files(manifest, source, stage, progress)


def write_vector_files(
    manifest: Manifest, source: ChannelModel, empty: Path, progress: Progress
) -> Counter[str]:
    frames, done = manifest.frames(), 0
    saturations: Counter[str] = Counter()
    for stimulus in _stimulus(manifest, source):
        path = Datapath(manifest.design, Record(saturations=saturations))
        for name, table in _tables(path, stimulus, manifest.schedule, done).items():
            with (empty / f"{name}.hex").open("a", newline="\n") as file:
                file.write(hex_lines(frames[name], table.tolist()))
        done += stimulus.y.shape[0] * stimulus.y.shape[1]
        progress("Golden vectors", done, manifest.vectors)
    mask = hex_lines(frames[MASK], [[manifest.schedule.mask]])
    (empty / f"{MASK}.hex").write_text(mask, newline="\n")
    (empty / MANIFEST).write_text(manifest.to_json(), newline="\n")
    return saturations


def _stimulus(manifest: Manifest, source: ChannelModel) -> Iterator[Stimulus]:
    """Batches of channels. Each channel has its own seed, so batching changes no byte."""
    design, per_channel = manifest.design, manifest.design.vectors_per_channel
    n0 = noise_power(design, manifest.snr_db)

    def drawn(channel: int) -> Stimulus:
        rng = np.random.default_rng([manifest.seed, channel])
        vectors = min(per_channel, manifest.vectors - channel * per_channel)
        codes, numbers = manifest.schedule.draw_codes(design, rng), range(channel, channel + 1)
        return transmit(design, source, rng, numbers, n0[channel % len(n0)], vectors, codes)

    whole, step = manifest.vectors // per_channel, max(_BATCH_VECTORS // per_channel, 1)
    for first in range(0, whole, step):
        batch = [
            vars(drawn(channel)).values() for channel in range(first, min(first + step, whole))
        ]
        yield Stimulus(*(np.concatenate(arrays) for arrays in zip(*batch, strict=True)))
    if manifest.channels > whole:
        yield drawn(whole)


def _tables(
    path: Datapath, stimulus: Stimulus, schedule: Schedule, first_tag: int
) -> dict[str, Ints]:
    design, codes, active = path.design, stimulus.modulation, schedule.active_clusters
    channels, vectors, _ = stimulus.y.shape
    tags = first_tag + np.arange(channels * vectors).reshape(channels, vectors)
    h, y, n0 = quantise_inputs(path, stimulus.h, stimulus.y, stimulus.n0)
    float_z, _, _ = equalizer(design, stimulus.uplink(design, active))
    float_parts = [quantise(part, FLOAT_Z)[0].raw for part in (float_z.real, float_z.imag)]
    return {
        **input_beats(design, h[:, 0], y, n0[:, 0], codes[:, 0], tags),
        "expected": output_beats(path, top(path, h, y, n0, codes, active), tags),
        "sent": table_of(sent_frame(design), [*np.moveaxis(stimulus.bits, -1, 0), *float_parts]),
    }
