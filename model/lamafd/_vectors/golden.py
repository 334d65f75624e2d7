"""A folder of golden vectors in memory, and the model's run on its stimulus."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from lamafd._arrays import Bools, Complexes, Ints
from lamafd._bittrue.datapath import Datapath, RunLog
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.top import top
from lamafd._errors import LamafdError
from lamafd._spec.constellation import modulate
from lamafd._spec.design import Design, core_of
from lamafd._spec.uplink import live_users
from lamafd._vectors.beats import channel_inputs, output_beats, vector_inputs
from lamafd._vectors.hexfile import append_table, column_of
from lamafd._vectors.manifest import MANIFEST, MASK, Manifest, sent_frame

_BATCH_VECTORS = 128


@dataclass(frozen=True)
class Batch:
    """The stimulus of K channels with N vectors each."""

    h: Complex  # (K, 1, B, U)
    y: Complex  # (K, N, B)
    n0: Fixed  # (K, 1, C)
    modulation: Ints  # (K, 1, U)
    tags: Ints  # (K, N), of the first active cluster
    bad_frame: Bools  # (K, N), where the clusters' tags differ


@dataclass(frozen=True)
class Golden:
    manifest: Manifest
    tables: dict[str, Ints]  # by file name, without its .hex
    first_vector: int = 0  # in the files, where this is an excerpt

    @property
    def design(self) -> Design:
        return self.manifest.design

    @property
    def expected(self) -> Ints:
        return self.tables["expected"]

    @property
    def outputs(self) -> dict[str, Ints]:
        """What is expected of each output stream."""
        return {stream: self.tables[name] for stream, name in self.manifest.outputs.items()}

    @property
    def channel_of_vector(self) -> Ints:
        return np.arange(self.manifest.vectors) // self.design.vectors_per_channel

    @property
    def symbols(self) -> Complexes:
        """What was sent, (vectors, U)."""
        bits = self.tables["sent"][:, : core_of(self.design).constellation.bits]
        return modulate(self.modulation, bits.reshape(*self.modulation.shape, -1))

    @cached_property
    def modulation(self) -> Ints:
        """The users' codes, (vectors, U)."""
        return channel_inputs(self.design, self.tables)[2][self.channel_of_vector, 0]

    @property
    def float_z(self) -> Complexes:
        """Floating point's estimates from the inputs before they were rounded, (vectors, U)."""
        parts = column_of(sent_frame(self.design), self.tables["sent"], "float_z_re", 2).value
        return (parts[:, 0] + 1j * parts[:, 1]).reshape(-1, self.design.users)

    @cached_property
    def live(self) -> Bools:
        """(vectors, U). A user whose H merely rounds to 0 is live: floating point hears it."""
        heard = live_users(channel_inputs(self.design, self.tables)[0].value)
        live: Bools = heard[self.channel_of_vector] | (self.float_z != 0)
        return live

    def frames_of(self, stream: str) -> list[Ints]:
        """An input stream's beats, split into channels."""
        table = self.tables[stream]
        return np.split(table, np.flatnonzero(table[:-1, -1]) + 1)

    def around(self, vector: int, /) -> "Golden":
        """The channel of this vector and the one before it: short enough for a waveform."""
        manifest, per_channel = self.manifest, self.design.vectors_per_channel
        if not 0 <= vector < manifest.vectors:
            raise LamafdError(f"there is no vector {vector}. Choose 0 to {manifest.vectors - 1}.")
        channel = vector // per_channel
        first = max(channel - 1, 0)
        before = replace(manifest, vectors=first * per_channel)
        through = replace(manifest, vectors=min((channel + 1) * per_channel, manifest.vectors))
        turn = first % max(len(manifest.snr_db), 1)
        excerpt = replace(
            manifest,
            vectors=through.vectors - before.vectors,
            snr_db=manifest.snr_db[turn:] + manifest.snr_db[:turn],
        )
        tables = {
            name: table[before.lines(name) : through.lines(name)]
            for name, table in self.tables.items()
        }
        return Golden(excerpt, tables | {MASK: self.tables[MASK]}, before.vectors)

    def write(self, folder: Path) -> None:
        """Afresh, since the user's files may be in an encoding that other tools do not read."""
        folder.mkdir()
        (folder / MANIFEST).write_text(self.manifest.to_json())
        for name, frame in self.manifest.frames().items():
            append_table(folder / f"{name}.hex", frame, self.tables[name])

    def batches(self) -> Iterator[Batch]:
        h, n0, codes = channel_inputs(self.design, self.tables)
        y, tags = vector_inputs(self.design, self.tables)
        tags = tags[:, self.manifest.schedule.active_clusters]
        per_channel = self.design.vectors_per_channel
        whole, step = self.manifest.vectors // per_channel, max(_BATCH_VECTORS // per_channel, 1)
        batches = [np.arange(first, min(first + step, whole)) for first in range(0, whole, step)]
        if self.manifest.channels > whole:
            batches.append(np.array([whole]))
        for channels in batches:
            count = min(per_channel, self.manifest.vectors - channels[0] * per_channel)
            vectors = channels[:, None] * per_channel + np.arange(count)
            inputs = h[channels, None], y[vectors], n0[channels, None], codes[channels, :1]
            disagree = (tags[vectors] != tags[vectors, :1]).any(axis=-1)
            yield Batch(*inputs, tags[vectors, 0], disagree)

    def model_outputs(self) -> tuple[dict[str, Ints], Counter[str]]:
        """`run_model`, for each output stream."""
        beats, saturations = self.run_model()
        return {"z": beats}, saturations

    def run_model(self) -> tuple[Ints, Counter[str]]:
        """The output beats that the model gives today, and its saturation counts."""
        active = self.manifest.schedule.active_clusters
        saturations: Counter[str] = Counter()
        beats = []
        for batch in self.batches():
            path = Datapath(self.design, RunLog(saturations=saturations))
            out = top(path, batch.h, batch.y, batch.n0, batch.modulation, active)
            beats.append(output_beats(path, out, batch.tags, batch.bad_frame))
        return np.concatenate(beats), saturations
