"""Faults at random places of a two-level tree, and what its outputs must then be."""

import random
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lamafd._arrays import Ints
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import input_frames, z_frame
from rtl_tb.drivers.stimulus import ordinary_run
from rtl_tb.links.losses import gram_frames

WIRES = 4  # from three clusters, and from the node
LONG = 100  # vectors in a channel, above which a run has only a few channels


class Kind(IntEnum):
    """As hls/tb/chips_testbench.cpp numbers them. The last three need a check word."""

    LOSE = 0
    REPEAT = 1
    CUT = 2
    FLIP = 3
    JOIN = 4  # TLAST is lost
    SPLIT = 5  # it comes too early as well


@dataclass(frozen=True)
class Fault:
    wire: int
    frame: int
    kind: Kind
    place: int  # of a bit or a beat, modulo their number


@dataclass(frozen=True)
class FaultyRun:
    inputs: dict[str, list[Ints]]
    expected: Ints
    faults: list[Fault]
    kinds: list[set[Kind]]  # in each channel
    without_gram: list[int]  # the channels in which a link loses a frame of G

    def check_flags(self, flagged: Ints) -> None:
        """`flagged` is by vector. A fault must show, and must be over by the next channel."""
        for channel, flags in enumerate(np.reshape(flagged, (len(self.kinds), -1))):
            kinds = self.kinds[channel]
            assert flags.any() or kinds <= {Kind.REPEAT}, f"{kinds} did not show in {channel}"
            assert kinds or not flags.any(), f"channel {channel} is flagged without a fault"
            assert flags.all() or channel not in self.without_gram, f"{channel} lacks a G"


def random_faults(design: Design) -> FaultyRun:
    """All tags are equal, so that they cannot reveal a fault in place of the link's own checks."""
    rng, vectors = random.Random(1), design.vectors_per_channel
    kinds = list(Kind)[: None if core_of(design).compact else Kind.FLIP]
    frames = gram_frames(design) + vectors

    def at_random(kind: Kind) -> list[tuple[int, Kind]]:
        frame = rng.randrange(frames - (kind == Kind.JOIN))  # or it would take the next channel's
        return [(frame, kind)] * (rng.choice([1, 3, 9]) if kind == Kind.FLIP else 1)

    # Alone and on a channel's first frame, which may be G; then several at once, anywhere.
    plans = [[(0, kind)] for kind in kinds[: Kind.FLIP + 1]]
    for _ in range(1 if vectors > LONG else 30):
        plans.append(
            [each for kind in rng.sample(kinds, rng.randint(1, 3)) for each in at_random(kind)]
        )
    # Runs so long that a position of 12 bits, or an index of 8, seems to go back or hardly on.
    each = core_of(design).link_beats
    runs = [beats // each for beats in (2400, 4088, 4200) if beats < vectors * each]
    plans += [[(frames - vectors + 1 + n, Kind.LOSE) for n in range(run)] for run in runs]

    channels: list[list[tuple[int, Kind]]] = []
    for number, plan in enumerate(plans, 1):
        channels += [plan, *[[]] * (number % (4 if vectors > LONG else 2) == 0)]
    channels.append([])
    faults = [
        Fault(channel % WIRES, channel * frames + frame, kind, rng.getrandbits(20))
        for channel, plan in enumerate(channels)
        for frame, kind in plan
    ]
    inputs, expected = ordinary_run(design, len(channels))
    for name, port in input_frames(design).items():
        for table in inputs[name] if "tag" in port.columns else ():
            table[:, port.columns["tag"]] = 0
    expected[:, z_frame(design).columns["tag"]] = 0
    without_gram = [
        channel
        for channel, plan in enumerate(channels)
        if any(kind == Kind.LOSE and frame < gram_frames(design) for frame, kind in plan)
    ]
    shown = [{kind for _, kind in plan} for plan in channels]
    return FaultyRun(inputs, expected, faults, shown, without_gram)
