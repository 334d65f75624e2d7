"""The tops for separate chips, over links that delay, stall and lose frames."""

import logging
import random
from itertools import count

import cocotb
import numpy as np
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamSink, AxiStreamSource

from bench import pauses
from blocks import DESIGN
from hostile import ordinary_run
from lamafd._spec.frames import link_frame
from lamafd._spec.link import Link
from mishaps import mishaps
from ports import Core, WordBus

LONGEST_DELAY = 60  # cycles before a frame
LINK = link_frame(DESIGN)


def beats_of(frame):
    users = np.broadcast_to(frame.tuser, len(frame)).tolist()  # one value where all are equal
    for data, user in zip(frame.tdata, users, strict=True):
        fields = LINK.unpack({"TDATA": data, "TUSER": user, "TLAST": 0})
        yield dict(zip(LINK.columns, fields, strict=True))


def check_spare_fields(beat):
    """The root never reads them, but a user's own end of a link may."""
    gram_beats = Link.of(DESIGN).gram_beats
    if gram_beats and beat["position"] >= gram_beats:
        fields = [value for name, value in beat.items() if name.startswith(("lane", "n0"))]
        assert not any(fields[2:])


class Wire:
    def __init__(self, dut, number):
        ends = (f"sent_{number}", f"received_{number}")
        for end in ends:
            logging.getLogger(f"cocotb.{dut._name}.{end}").setLevel(logging.WARNING)
        self.sink = AxiStreamSink(WordBus(dut, ends[0]), dut.ap_clk, byte_lanes=1)
        self.source = AxiStreamSource(WordBus(dut, ends[1]), dut.ap_clk, byte_lanes=1)
        self.sink.set_pause_generator(pauses(ends[0]))
        self.source.set_pause_generator(pauses(ends[1]))
        self.clock, self.rng = dut.ap_clk, random.Random(number)
        self.lose([])
        self.numbers = []  # of the channels that began
        cocotb.start_soon(self.carry())

    def lose(self, frames):
        self.lost, self.frames = frames, count()

    async def carry(self):
        while True:
            frame = await self.sink.recv()
            for beat in beats_of(frame):
                check_spare_fields(beat)
                self.numbers += [beat["sequence"]] * (beat["position"] == 0)
            if next(self.frames) not in self.lost:
                await ClockCycles(self.clock, 1 + int(LONGEST_DELAY * self.rng.random() ** 4))
                await self.source.send(frame)


async def wired(dut):
    for number in range(4):
        getattr(dut, f"received_{number}_TVALID").value = 0
    core = Core(dut, DESIGN)
    await core.start()
    return core, [Wire(dut, number) for number in range(4)]


@cocotb.test()
async def numbers_the_channels_from_0_if_their_headers_do_not(dut):
    core, wires = await wired(dut)
    inputs, expected = ordinary_run(DESIGN.replace(vectors_per_channel=1), channels=3)
    await core.run(inputs, len(expected) // DESIGN.users)
    assert [wire.numbers for wire in wires] == [[0, 1, 2]] * 4


@cocotb.test()
async def matches_the_model_through_every_mishap(dut):
    core, wires = await wired(dut)
    for name, phase in mishaps(DESIGN).items():
        dut.active_clusters.value = phase.mask
        for number, wire in enumerate(wires):
            wire.lose([frame for cluster, frame in phase.lost if cluster == number])
        core.beats.clear()
        await core.run(phase.inputs, len(phase.expected) // DESIGN.users, stall_seed=len(name))
        np.testing.assert_array_equal(core.outputs, phase.expected, err_msg=name)
        # A masked cluster may still be at work, and the next phase counts frames from its start.
        quiet = 0
        while quiet < 4 * LONGEST_DELAY:
            busy = [not source.idle() for source in core.sources.values()]
            busy += [getattr(dut, f"sent_{number}_TVALID").value for number in range(3)]
            quiet = 0 if any(busy) else quiet + 1
            await ClockCycles(dut.ap_clk, 1)
