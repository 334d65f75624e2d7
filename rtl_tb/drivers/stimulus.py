"""Stimulus for the whole core: ordinary, or for a stress test any bits in frames of any length."""

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.inputs import quantise_inputs
from lamafd._bittrue.top import top
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels, StoredChannels
from lamafd._channels.stimulus import transmit
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.frames import h_frame, input_frames, y_frame
from lamafd._vectors.beats import input_beats, output_beats

VALUES = ("ordinary", "any bits", "full scale", "most negative", "silent user", "silence", "twins")
FRAMES = ("whole", "short h", "whole", "long h", "short y", "wrong tag")


def any_values(rng: np.random.Generator, fmt: Format, *shape: int) -> Fixed:
    """Values of every size, and the format's ends. Some rows of the first axis are all small."""
    quiet = rng.integers(0, fmt.width, (shape[0], *[1] * (len(shape) - 1)))
    raw = rng.integers(fmt.min_raw, fmt.max_raw + 1, shape) >> quiet
    ends = rng.choice([fmt.min_raw, fmt.max_raw, 0], shape)
    return Fixed(np.where((rng.random(shape) < 0.2) & (quiet < 2), ends, raw), fmt)


def any_complex(rng: np.random.Generator, fmt: Format, *shape: int) -> Complex:
    parts = any_values(rng, fmt, *shape, 2)
    return Complex(parts[..., 0], parts[..., 1])


def stress_run(design: Design, seed: int = 0) -> tuple[dict[str, list[Ints]], Ints]:
    """Each input stream's frames, and the output beats that they must give.

    Every kind of value meets every kind of frame, since the two lists' lengths are coprime.
    """
    rng = np.random.default_rng(seed)
    kinds = zip(VALUES * len(FRAMES), FRAMES * len(VALUES), strict=True)
    return _run(design, rng, [(values, frames, rng.integers(1, 4)) for values, frames in kinds])


def ordinary_run(design: Design, channels: int) -> tuple[dict[str, list[Ints]], Ints]:
    kinds = [("ordinary", "whole", design.vectors_per_channel)] * channels
    return _run(design, np.random.default_rng(0), kinds)


def _run(
    design: Design, rng: np.random.Generator, kinds: list[tuple[str, str, int]]
) -> tuple[dict[str, list[Ints]], Ints]:
    inputs: dict[str, list[Ints]] = {name: [] for name in input_frames(design)}
    expected = []
    for values, framing, vectors in kinds:
        frames, beats = _framed(design, rng, framing, *_values(design, rng, values, vectors))
        for name, frame in frames.items():
            inputs[name].append(frame)
        expected.append(beats)
    return inputs, np.concatenate(expected)


def _values(
    design: Design, rng: np.random.Generator, kind: str, vectors: int
) -> tuple[Complex, Complex, Fixed]:
    """h (1, B, U), y (1, N, B) and n0 (1, C)."""
    core = core_of(design)
    formats = core.formats
    channel = IidChannels(design.antennas, design.users).draw(rng, 0, 1)
    if kind == "silent user":
        channel[..., rng.integers(design.users)] = 0
        channel[:, core.cluster_rows[-1]] = 0
    elif kind == "silence":
        channel[:] = 0
    elif kind == "twins":
        channel[..., -1] = channel[..., 0]
    model = ChannelModel(StoredChannels(channel, design.users, False, kind))
    sent = transmit(design, model, rng, range(1), 10 ** rng.uniform(-7, 0), vectors)
    h, y, n0 = quantise_inputs(Datapath(design), sent.h[:, 0], sent.y, sent.n0[:, 0])

    if kind == "any bits":
        h, y = (any_complex(rng, each.format, *each.re.raw.shape) for each in (h, y))
        n0 = any_values(rng, formats["n0"], *n0.raw.shape)
    elif kind in ("full scale", "most negative"):

        def ends(signal: Complex | Fixed):
            fmt = signal.format
            choices = [fmt.min_raw, fmt.max_raw] if kind == "full scale" else [fmt.min_raw]
            return signal.rearranged(lambda raw: rng.choice(choices, raw.shape))

        h, y, n0 = ends(h), ends(y), ends(n0)
    return h, y, n0


def _framed(
    design: Design, rng: np.random.Generator, kind: str, h: Complex, y: Complex, n0: Fixed
) -> tuple[dict[str, Ints], Ints]:
    """Damages the last cluster's frames. The core must take what is missing as 0, and flag it."""
    core = core_of(design)
    c, rows = len(design.cluster_sizes) - 1, core.cluster_rows[-1]
    antennas, per_beat = design.cluster_sizes[c], core.parallelism.antennas_per_beat
    tags = rng.integers(0, 256, y.re.raw.shape[:2])
    asked = rng.integers(0, 4, (1, design.users))  # a code above the design's means the design's
    codes = np.minimum(asked, core.constellation.code)
    frames = input_beats(design, h, y, n0, asked, tags)
    h_beats, y_beats = frames[f"h_{c}"], frames[f"y_{c}"]
    bad = np.zeros(tags.shape, dtype=bool)

    # The header and the tag count in a first beat only.
    h_beats[1:, h_frame(design).columns["n0"] : -1] = 1
    later_beats = np.arange(len(y_beats)) % (antennas // per_beat) != 0
    y_beats[later_beats, y_frame(design).columns["tag"]] ^= 0x55

    if kind == "short h" and antennas > 1:
        missing = rng.integers(1, antennas)
        h_beats, bad[:] = h_beats[:-missing], True
        for part in (h.re, h.im):
            part.raw[:, rows.stop - missing :] = 0
    elif kind == "long h":
        h_beats, bad[:] = np.concatenate([h_beats, h_beats, h_beats[:1]]), True
    elif kind == "short y" and antennas > per_beat:
        missing = rng.integers(1, antennas // per_beat)
        y_beats, bad[:, -1] = y_beats[:-missing], True
        for part in (y.re, y.im):
            part.raw[:, -1, rows.stop - missing * per_beat :] = 0
    elif kind == "wrong tag" and c > 0:
        y_beats[0, y_frame(design).columns["tag"]] ^= 1
        bad[:, 0] = True
    for beats in (h_beats, y_beats):
        beats[:, -1] = np.arange(len(beats)) == len(beats) - 1

    path = Datapath(design)
    out = top(path, h[:, None], y, n0[:, None], codes, range(c + 1))
    return frames | {f"h_{c}": h_beats, f"y_{c}": y_beats}, output_beats(path, out, tags, bad)
