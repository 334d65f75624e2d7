"""Drives one block of the core, and checks what it gives."""

import random
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
from cocotb.triggers import RisingEdge

from lamafd._spec.design import core_of, design_from
from rtl_tb.drivers.bench import SETTINGS, known, reset, start_clock
from rtl_tb.drivers.pauses import LONGEST_PAUSE, pauses

DESIGN = design_from(SETTINGS["design"])
PARAMETERS: dict[str, int] = SETTINGS["parameters"]
FORMATS, USERS, PARALLELISM = core_of(DESIGN).formats, DESIGN.users, core_of(DESIGN).parallelism
RNG = np.random.default_rng(1)
BEATS = core_of(DESIGN).user_beats  # of a vector, on z


class Padded(int):
    """A beat whose lanes past the last user are not compared."""

    mask: int


Beat = int | dict[str, int]  # the stream's data, or a value for each of its ports


def channels_of_vectors(channels: int) -> tuple[np.ndarray, np.ndarray]:
    """With 1 to 3 vectors a channel: each vector's channel, and its `last` flag (vectors, 1)."""
    channel = np.repeat(np.arange(channels), RNG.integers(1, 4, channels))
    return channel, np.append(np.diff(channel), 1)[:, None]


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
    outputs: Mapping[str, Sequence[Beat]],
    compared: Mapping[str, Sequence[int]] | None = None,
) -> None:
    """With random idle cycles and back-pressure, `inputs` must give exactly `outputs`.

    A tuple of inputs drives the lanes of a port that carries several streams. For an output that
    has bits without a meaning, `compared` gives each beat's mask of the others.
    """
    assert all(outputs.values())
    sources = [_Source(dut, n, q if isinstance(q, tuple) else [q]) for n, q in inputs.items()]
    # Long pauses come often at first, so that even a block with few outputs stalls throughout.
    idles = {
        name: chain(islice(pauses(name, 8, long_ones=1 / 4), 3 * LONGEST_PAUSE), pauses(name, 4))
        for name in outputs
    }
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
                beat = words[seen[name]]
                for port, due in (beat if isinstance(beat, dict) else {f"{name}_o": beat}).items():
                    word = known(getattr(dut, port))
                    mask = getattr(due, "mask", -1)
                    mask &= compared[name][seen[name]] if name in (compared or {}) else -1
                    assert not (word ^ due) & mask, (
                        f"{port}, beat {seen[name]}: expected {due:x}, got {word:x}"
                    )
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
