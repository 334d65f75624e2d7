"""Drives one block of the core, and packs the records of lamafd_types_pkg.sv."""

import random
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from cocotb.triggers import RisingEdge

from bench import LONGEST_PAUSE, SETTINGS, known, pauses, reset, start_clock
from hostile import any_complex, any_values
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.tables import damping
from lamafd._bittrue.weigh import Vote
from lamafd._spec.design import core_of, design_from
from lamafd._spec.frames import FLAG, MODULATION, SEQUENCE, TAG

DESIGN = design_from(SETTINGS["design"])
PARAMETERS: dict[str, int] = SETTINGS["parameters"]
FORMATS, USERS, PARALLELISM = core_of(DESIGN).formats, DESIGN.users, core_of(DESIGN).parallelism
RNG = np.random.default_rng(1)

Beat = int | dict[str, int]  # the stream's data, or a value for each of its ports


def flag(values: Any) -> Fixed:
    return Fixed(np.asarray(values, dtype=np.int64), FLAG)


def any_flags(*shape: int) -> Fixed:
    return flag(RNG.random(shape) < 0.1)


def any_tags(*shape: int) -> Fixed:
    return Fixed(RNG.integers(0, 256, shape), TAG)


def any_label(*shape: int) -> tuple[Fixed, Fixed]:
    """A modulation up to the design's, and a sequence number."""
    codes = RNG.integers(0, core_of(DESIGN).constellation.code + 1, shape)
    return Fixed(codes, MODULATION), Fixed(RNG.integers(0, 256, shape), SEQUENCE)


def any_history(*shape: int) -> tuple[Complex, Fixed]:
    """v and interference."""
    v = any_complex(RNG, FORMATS["v"], *shape)
    return v, any_values(RNG, FORMATS["interference"], *shape)


def any_votes(*shape: int) -> Vote:
    """Sums over all the votes."""
    weighted, rho = (
        FORMATS[name].summed(len(core_of(DESIGN).equalizer_sizes)) for name in ("weighted", "rho")
    )
    return Vote(any_complex(RNG, weighted, *shape), any_values(RNG, rho, *shape))


def history(v: Complex, interference: Fixed) -> tuple[Complex | Fixed, ...]:
    """The field as it travels: without damping, one bit of 0."""
    return (v, interference) if damping(DESIGN) else (flag(0),)


NO_LABEL = (Fixed(np.array(0), MODULATION), Fixed(np.array(0), SEQUENCE))


def channels_of_vectors(channels: int) -> tuple[np.ndarray, Fixed]:
    """With 1 to 3 vectors a channel: each vector's channel, and its `last` flag (vectors, 1)."""
    channel = np.repeat(np.arange(channels), RNG.integers(1, 4, channels))
    return channel, flag(np.append(np.diff(channel), 1)[:, None])


def pack(*fields: Fixed | Complex) -> list[int]:
    """One word for each element of the fields, which broadcast. The first field is lowest."""
    parts = [p for f in fields for p in ((f.re, f.im) if isinstance(f, Complex) else (f,))]
    words, lsb = np.zeros((), dtype=object), 0
    for part in parts:
        words = words + ((np.asarray(part.raw).astype(object) % (1 << part.format.width)) << lsb)
        lsb += part.format.width
    return np.ravel(words).tolist()


def lanes(count: int, *fields: Fixed | Complex) -> list[Fixed | Complex]:
    """Fields for `pack` that put `count` entries of the last axis in a word, padded with 0."""

    def split(raw):
        padding = [(0, 0)] * (raw.ndim - 1) + [(0, -raw.shape[-1] % count)]
        return np.pad(raw, padding).reshape(*raw.shape[:-1], -1, count)

    return [field.rearranged(split)[..., lane] for lane in range(count) for field in fields]


class _Source:
    """Offers beats on `<name>_i`, `<name>_valid_i` and `<name>_ready_o`, with noise in between."""

    def __init__(self, dut: Any, name: str, queues: Sequence[Sequence[Beat]]) -> None:
        self.dut, self.name = dut, name
        self.queues = [list(reversed(queue)) for queue in queues]
        self.idles = [pauses((name, lane)) for lane in range(len(queues))]
        self.valid = [False] * len(queues)
        self.ports = list(self._ports(queues[0][0]))
        self.rng = random.Random(name)

    def _ports(self, beat: Beat) -> dict[str, int]:
        return beat if isinstance(beat, dict) else {f"{self.name}_i": beat}

    def drive(self) -> None:
        for lane, queue in enumerate(self.queues):
            self.valid[lane] |= not next(self.idles[lane]) and bool(queue)
        getattr(self.dut, f"{self.name}_valid_i").value = sum(
            v << i for i, v in enumerate(self.valid)
        )
        for port in self.ports:
            signal = getattr(self.dut, port)
            width = len(signal) // len(self.queues)
            signal.value = sum(
                (self._ports(queue[-1])[port] if valid else self.rng.getrandbits(width))
                << lane * width
                for lane, (queue, valid) in enumerate(zip(self.queues, self.valid, strict=True))
            )

    def sample(self) -> None:
        ready = known(getattr(self.dut, f"{self.name}_ready_o"))
        for lane, queue in enumerate(self.queues):
            if self.valid[lane] and ready >> lane & 1:
                queue.pop()
                self.valid[lane] = False


async def check_streams(
    dut: Any,
    inputs: Mapping[str, Sequence[Beat] | tuple[Sequence[Beat], ...]],
    outputs: Mapping[str, Sequence[int]],
) -> None:
    """With random idle cycles and back-pressure, `inputs` must give exactly `outputs`.

    A tuple of inputs drives the lanes of a port that carries several streams.
    """
    assert all(outputs.values())
    sources = [_Source(dut, n, q if isinstance(q, tuple) else [q]) for n, q in inputs.items()]
    idles = {name: pauses(name, run=4) for name in outputs}
    seen = dict.fromkeys(outputs, 0)
    for name in inputs:
        getattr(dut, f"{name}_valid_i").value = 0
    start_clock(dut.clk_i)
    await reset(dut.clk_i, dut.rst_i, active=1)

    silence = 0
    while silence < (100 if all(seen[n] == len(outputs[n]) for n in seen) else 8 * LONGEST_PAUSE):
        ready = {name: not next(idle) for name, idle in idles.items()}
        for name in outputs:
            getattr(dut, f"{name}_ready_i").value = ready[name]
        for source in sources:
            source.drive()
        await RisingEdge(dut.clk_i)
        silence += 1
        for source in sources:
            source.sample()
        for name, words in outputs.items():
            if known(getattr(dut, f"{name}_valid_o")):
                assert seen[name] < len(words), f"{name} gave a beat too many"
                word, due = known(getattr(dut, f"{name}_o")), words[seen[name]]
                assert word == due, f"{name}, beat {seen[name]}: expected {due:x}, got {word:x}"
                seen[name] += ready[name]
                silence = 0
    assert seen == {name: len(words) for name, words in outputs.items()}, "the block stalled"


async def check_pipeline(
    dut: Any, inputs: Mapping[str, Sequence[int]], outputs: Mapping[str, tuple[int, Sequence[int]]]
) -> None:
    """Each output, given as (latency, values), must follow the inputs while advance_i stutters."""
    count = len(next(iter(inputs.values())))
    assert all(len(values) == count > 0 for _, values in outputs.values())
    start_clock(dut.clk_i)
    idles, step = pauses("advance"), 0
    while step < count + max(latency for latency, _ in outputs.values()):
        dut.advance_i.value = advance = not next(idles)
        for port, values in inputs.items():
            getattr(dut, port).value = values[(step if advance else step + 1) % count]
        await RisingEdge(dut.clk_i)
        for port, (latency, values) in outputs.items():
            if 0 <= (index := step - latency) < count:
                value = known(getattr(dut, port))
                assert value == values[index], f"{port}[{index}]: {value:x}, not {values[index]:x}"
        step += advance
