"""Each layer's frequency offset and delay, from an allocation's opening and closing channels.

Such a channel's m is a tone: the layer's power, at the angle of STEPS_IN_ANGLE steps. In PD the
links add the clusters' tones. In FD each cluster turns z back by its own step, and sends that step
as a vote, so that fusion gives their weighted mean.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._bittrue.compact import most_rho, sent_mrc, sent_vote
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed, narrow, quantise
from lamafd._bittrue.fusion import fusion
from lamafd._bittrue.mrc import mrc
from lamafd._bittrue.node import node
from lamafd._bittrue.weigh import Vote, weigh
from lamafd._receiver.arithmetic import BitTrue, Floating
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.tags import STEPS_IN_ANGLE

STEP_OCTAVES = STEPS_IN_ANGLE.bit_length() - 1


@dataclass(frozen=True)
class Offset:
    """The fields of the record `offset`."""

    step: Fixed
    weight: Fixed


@dataclass(frozen=True)
class Steps:
    """In turns for each symbol, or for each subcarrier."""

    used: Reals  # (the active equalizers, layers)
    reported: Reals  # for each layer


def turn_bits(design: Design) -> int:
    """Of a tone's angle, which wraps at a whole turn."""
    return max(core_of(design).formats["phase_step"].fraction - STEP_OCTAVES, 4)


def tone_format(design: Design) -> Format:
    return Format.spanning(True, 1, turn_bits(design) + 1)


def tone_octaves(design: Design) -> int:
    """Of the m that clusters give together, if each has found all its energy in a layer."""
    core = core_of(design)
    unit = BitTrue(dict(core.formats)).unit
    summed = (len(core.cluster_sizes) - 1).bit_length() * core.pd
    return round(math.log2(unit("h") * unit("y"))) + summed


def weight_octaves(design: Design) -> int:
    """From the CORDIC's result to ρ, near the top of what the link carries."""
    core = core_of(design)
    most = 2.0 ** core.formats["rho"].integer
    if core.compact and not core.pd:
        most = float(most_rho(design).value)
    return math.floor(math.log2(most)) - 1


def fine_bits(design: Design) -> int:
    """A step's lowest bits, which FD would lose in a real part. They go in the imaginary one."""
    formats = core_of(design).formats
    carried = min(formats[name].fraction for name in ("z", "link_z") if name in formats)
    step = formats["phase_step"]
    return min(max(step.fraction - STEP_OCTAVES - carried, 0), step.width - 1)


def arctangents(design: Design) -> Fixed:
    """Of the CORDIC's steps, in turns."""
    bits = turn_bits(design)
    return quantise(np.arctan(0.5 ** np.arange(bits - 2)) / math.tau, Format(False, bits, bits))[0]


def offset_angles(design: Design, m: Complex) -> Offset:
    """A CORDIC turns each tone onto the real axis. A tone of 0 has the step 0."""
    formats, tone, bits = core_of(design).formats, tone_format(design), turn_bits(design)
    x, y = (narrow(part, tone, -tone_octaves(design))[0].raw for part in (m.re, m.im))
    half, left = 1 << (bits - 1), x < 0
    x, y, turns = np.abs(x), np.where(left, -y, y), half * left
    for shift, angle in enumerate(arctangents(design).raw):
        sign = np.where(y < 0, -1, 1)
        x, y, turns = x + sign * (y >> shift), y - sign * (x >> shift), turns + sign * angle
    turns = ((turns + half) % (2 * half) - half) * (x != 0)
    size = Fixed(x, Format(False, tone.width + 1, tone.fraction))
    return Offset(
        narrow(Fixed(turns, Format(True, bits, bits)), formats["phase_step"], -STEP_OCTAVES)[0],
        narrow(size, formats["rho"], weight_octaves(design))[0],
    )


def send_offsets(design: Design, step: Fixed) -> Complex:
    """The z that stands for a step in FD."""
    fine, z = fine_bits(design), core_of(design).formats["z"]
    coarse = step.rearranged(lambda raw: raw >> fine << fine)
    rest = Fixed(step.raw - coarse.raw, replace(step.format, fraction=fine))
    return Complex(narrow(coarse, z, STEP_OCTAVES)[0], narrow(rest, z)[0])


def receive_offsets(design: Design, z: Complex) -> Fixed:
    """The reverse. Both are linear, so the mean of several z gives the mean step."""
    step = core_of(design).formats["phase_step"]
    coarse, rest = (
        Fixed(part.raw, replace(z.format, fraction=z.format.fraction + octaves))
        for part, octaves in ((z.re, STEP_OCTAVES), (z.im, step.fraction - fine_bits(design)))
    )
    return narrow(coarse + rest, step)[0]


def offsets(design: Design, arithmetic: Floating, rows: Sequence[Complexes], label: str) -> Steps:
    """`rows` has the first row of an opening or a closing channel, for each active cluster."""
    if not isinstance(arithmetic, BitTrue):
        tones = np.conj(np.sum(rows, axis=0, keepdims=True) if core_of(design).pd else rows)
        used, weights = np.angle(tones) / math.tau / STEPS_IN_ANGLE * (tones != 0), np.abs(tones)
        total = weights.sum(axis=0)
        return Steps(used, (used * weights).sum(axis=0) / np.where(total, total, 1))
    path = Datapath(design)  # nothing that saturates here is a fault of the data
    tones_by_cluster = [_tone(path, row, arithmetic.unit("y")) for row in rows]
    steps = (_pd_steps if core_of(design).pd else _fd_steps)(path, tones_by_cluster)
    arithmetic.traced("phase_step", steps.reported, f"root.{label}")
    return steps


def _tone(path: Datapath, row: Complexes, sample: float) -> Complex:
    def as_signal(name: str, values: Complexes) -> Complex:
        fmt = path.core.formats[name]
        return Complex(quantise(values.real, fmt)[0], quantise(values.imag, fmt)[0])

    return mrc(path, as_signal("h", row[None]), as_signal("y", np.array([sample], complex)))


def _pd_steps(path: Datapath, tones: list[Complex]) -> Steps:
    sent = [sent_mrc(path, tone) for tone in tones] if path.core.compact else tones
    step = offset_angles(path.design, path.narrow("mrc", node(sent))).step.value
    return Steps(step[None], step)


def _fd_steps(path: Datapath, tones: list[Complex]) -> Steps:
    design, voting = path.design, sent_vote if path.core.compact else weigh
    own = [offset_angles(design, tone) for tone in tones]
    votes = [voting(path, send_offsets(design, each.step), each.weight) for each in own]
    total = Vote(node([each.weighted for each in votes]), node([each.rho for each in votes]))
    qpsk: Ints = np.zeros_like(total.rho.raw)
    mean = receive_offsets(design, fusion(path, total, qpsk).z)
    return Steps(np.array([each.step.value for each in own]), mean.value)
