"""Lost frames and changing masks on separate chips, and the outputs that the model then gives."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.inputs import quantise_inputs
from lamafd._bittrue.top import top
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._channels.stimulus import transmit
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import h_frame, input_frames
from lamafd._vectors.beats import input_beats, output_beats

CHANNELS, VECTORS = 3, 3  # in a phase, and in a channel
FIRST_NUMBER = 250  # not where a node starts, and soon to wrap


@dataclass(frozen=True)
class Phase:
    """A stretch with one mask. Phases run in turn, without a reset."""

    mask: int
    inputs: dict[str, list[Ints]]  # each stream's frames
    lost: list[tuple[int, int]]  # a cluster, and the number of a frame on its link in this phase
    expected: Ints


def _cluster_of(port: str) -> int:
    return int(port.rpartition("_")[2])


def gram_frames(design: Design) -> int:
    core = core_of(design)
    return core.pd * (design.users if core.compact else 1)


def link_losses(design: Design) -> dict[str, Phase]:
    """For three clusters. Cluster 0 goes straight to the root, and 1 and 2 through a node."""
    builder = PhaseBuilder(design)
    every_vector = [(2, 1, vector) for vector in range(VECTORS)]
    phases = {
        "all is well": builder.phase(),
        "a frame is lost": builder.phase(lost=[(1, 0, 1)]),
        "a channel's last frame is lost": builder.phase(
            lost=[(0, 1, VECTORS - 1), (2, 0, VECTORS - 1)]
        ),
        "a channel is lost": builder.phase(lost=every_vector),
        "a cluster is masked": builder.phase(active=(0, 2)),
        "it rejoins": builder.phase(),
        "the node's clusters are masked and stop": builder.phase(active=(0,), stopped=(1, 2)),
        "one rejoins, and loses frames": builder.phase(
            active=(0, 2), stopped=(1,), lost=every_vector[1:]
        ),
        "the first cluster is masked and stops": builder.phase(active=(1, 2), stopped=(0,)),
    }
    whole = builder.phase(lost=[(2, CHANNELS - 1, vector) for vector in range(1, VECTORS)])
    before, after = np.split(whole.expected, [(1 - VECTORS) * core_of(design).user_beats])
    phases["a link dies in mid-channel"] = Phase(whole.mask, whole.inputs, whole.lost, before)
    phases["it is masked, and given up"] = Phase(
        0b011, {name: [] for name in whole.inputs}, [], after
    )
    phases["all rejoin"] = builder.phase()
    return phases


class PhaseBuilder:
    def __init__(self, design: Design, tags: int = 256) -> None:
        self.design, self.rng, self.number = design, np.random.default_rng(0), FIRST_NUMBER
        self.tags = tags  # how many different ones there are

    def numbered(self, active: tuple[int, ...], channels: Iterable[Sequence[int | None]]) -> Phase:
        """Each channel is the number in each cluster's header, or None if it never gets there."""
        inputs: dict[str, list[Ints]] = {name: [] for name in input_frames(self.design)}
        expected = []
        for headers in channels:
            absent = {c for c in active if headers[c] is None}
            tables, beats = self._channel(active, [absent] * 2, absent, [n or 0 for n in headers])
            for name, table in tables.items():
                inputs[name] += [table] * (headers[_cluster_of(name)] is not None)
            expected += beats
        return Phase(sum(1 << c for c in active), inputs, [], np.concatenate(expected))

    def phase(
        self,
        active: tuple[int, ...] = (0, 1, 2),
        stopped: Collection[int] = (),
        lost: Collection[tuple[int, int, int]] = (),
    ) -> Phase:
        """`lost` holds a cluster, a channel and a vector for each frame that is."""
        design = self.design
        inputs: dict[str, list[Ints]] = {name: [] for name in input_frames(design)}
        expected, frames = [], []
        per_channel = gram_frames(design) + VECTORS
        for channel in range(CHANNELS):
            missing = [{c for c, k, n in lost if (k, n) == (channel, v)} for v in range(VECTORS)]
            absent = set.intersection(*missing)  # their G is lost too
            frames += [
                (c, channel * per_channel + n) for c in absent for n in range(gram_frames(design))
            ]
            tables, beats = self._channel(active, missing, absent, [self.number % 256] * 3)
            self.number += 1
            for name, table in tables.items():
                inputs[name] += [table] * (_cluster_of(name) not in stopped)
            expected += beats
        frames += [(c, k * per_channel + gram_frames(design) + n) for c, k, n in lost]
        return Phase(sum(1 << c for c in active), inputs, frames, np.concatenate(expected))

    def _channel(
        self, active: Iterable[int], missing: list[set[int]], absent: set[int], headers: list[int]
    ) -> tuple[dict[str, Ints], list[Ints]]:
        design, rng = self.design, self.rng
        codes = rng.integers(0, core_of(design).constellation.code + 1, design.users)
        source = ChannelModel(IidChannels(design.antennas, design.users))
        sent = transmit(design, source, rng, range(1), 0.02, len(missing), codes)
        h, y, n0 = quantise_inputs(Datapath(design), sent.h[0], sent.y, sent.n0[0])
        tags = rng.integers(0, self.tags, (1, len(missing)))
        tables = input_beats(design, h, y, n0, codes[None], tags)
        for c, header in enumerate(headers):
            tables[f"h_{c}"][0, h_frame(design).columns["sequence"]] = header

        beats = []
        for vector, lacking in enumerate(missing):
            # FD does without the cluster's vote. PD has its G, but not its m.
            counted = [c for c in active if c not in (absent if core_of(design).pd else lacking)]
            heard = np.isin(np.repeat(range(3), design.cluster_sizes), list(lacking), invert=True)
            samples = y[:, vector].rearranged(heard.__mul__)
            path = Datapath(design)
            out = top(path, h, samples, n0, codes, counted)
            beats.append(output_beats(path, out, tags[:, vector], bool(lacking)))
        return tables, beats
