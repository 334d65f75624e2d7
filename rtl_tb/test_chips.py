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
from lamafd._flows.frames import link_frame
from lamafd._spec.link import Link
from mishaps import mishaps
from ports import Core, WordBus

LONGEST_DELAY = 60  # cycles before a frame
LINK = link_frame(DESIGN)


def check_spare_fields(beat):
    """The root never reads them, but a user's own end of a link may."""
    gram_beats = Link.of(DESIGN).gram_beats
    if gram_beats and beat[LINK.columns["position"]] >= gram_beats:
        spare = [name for name in LINK.columns if name.startswith(("lane", "n0"))][2:]
        assert not any(beat[LINK.columns[name]] for name in spare)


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
        cocotb.start_soon(self.carry())

    def lose(self, frames):
        self.lost, self.frames = frames, count()

    async def carry(self):
        while True:
            frame = await self.sink.recv()
            for data, user in zip(
                frame.tdata, np.broadcast_to(frame.tuser, len(frame)), strict=True
            ):
                check_spare_fields(LINK.unpack({"TDATA": data, "TUSER": int(user), "TLAST": 0}))
            if next(self.frames) not in self.lost:
                await ClockCycles(self.clock, 1 + int(LONGEST_DELAY * self.rng.random() ** 4))
                await self.source.send(frame)


@cocotb.test()
async def matches_the_model_through_every_mishap(dut):
    for number in range(4):
        getattr(dut, f"received_{number}_TVALID").value = 0
    core = Core(dut, DESIGN)
    await core.start()
    wires = [Wire(dut, number) for number in range(4)]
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
