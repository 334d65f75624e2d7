"""The links between the tops for separate chips. They delay, stall and corrupt frames."""

import logging
import random
from collections import defaultdict
from itertools import count

import cocotb
import numpy as np
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamFrame, AxiStreamSink, AxiStreamSource

from lamafd._spec.design import core_of
from lamafd._spec.frames import link_frame
from lamafd._spec.link import Link
from rtl_tb.drivers.pauses import pauses
from rtl_tb.drivers.ports import CoreDriver, WordBus
from rtl_tb.drivers.streams import BEATS, DESIGN
from rtl_tb.links.compact_frames import crc_of
from rtl_tb.links.faults import LONG, WIRES, Kind

LONGEST_DELAY = 60 * (DESIGN.vectors_per_channel <= LONG)  # cycles before a frame


def exact_starts(link, beats, spare_fields):
    """The numbers of the channels that start in this frame."""
    core, gram_beats = core_of(DESIGN), Link.of(DESIGN).gram_beats
    user_lanes = core.parallelism.link_users
    for place, (data, user) in enumerate(beats):
        fields = link.unpack({"TDATA": data, "TUSER": user, "TLAST": 0})
        beat = dict(zip(link.columns, fields, strict=True))
        # The root never reads a vector's spare fields, but a user's own end of a link may.
        # The frame's length tells a vector whose position has wrapped.
        of_vector = beat["position"] >= gram_beats or len(beats) == core.link_beats != gram_beats
        if spare_fields and of_vector:
            users = min(DESIGN.users - place * user_lanes, user_lanes)
            values = [v for name, v in beat.items() if name.startswith(("lane", "n0"))]
            assert not any(values[Link.of(DESIGN).lanes_per_user * users :])
            for flag in ("modulation", "saturated"):
                assert not any(
                    beat.get(f"{flag}{user_lane}") for user_lane in range(users, user_lanes)
                )
        elif spare_fields:
            assert not (beat["tag"] or beat["last_vector"]), "G belongs to no vector"
        yield from [beat["sequence"]] * (beat["position"] == 0)


def laps_of(octets):
    return crc_of(octets[:-2]) ^ int.from_bytes(octets[-2:], "little")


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
        self.link = link_frame(DESIGN, sums=number == WIRES - 1)
        self.inject([])
        self.numbers = []  # of the channels that began
        self.spare_fields = True  # they must be 0
        self.index = 0  # of a compact link's frame
        cocotb.start_soon(self.carry())

    def inject(self, faults):
        """Each is a frame's number from now on, a kind, and a place."""
        self.faults, self.frames = defaultdict(list), count()
        for frame, *fault in faults:
            self.faults[frame].append(fault)

    def inspect(self, beats):
        if not core_of(DESIGN).compact:
            self.numbers += exact_starts(self.link, beats, self.spare_fields)
            return
        octets = b"".join(data.to_bytes(self.link.data_bytes, "little") for data, _ in beats)
        assert octets[0] + 256 * laps_of(octets) == self.index
        self.numbers += [octets[1]] * (self.index == 0)
        self.index = 0 if octets[2] & 0b10 else self.index + 1

    async def carry(self):
        unfinished, width = [], 8 * self.link.data_bytes
        while True:
            frame = await self.sink.recv()
            users = np.broadcast_to(frame.tuser or 0, len(frame)).tolist()  # one if all are equal
            beats = [list(beat) for beat in zip(frame.tdata, users, strict=True)]
            self.inspect(beats)
            copies, ends, split = 1, True, 0
            for kind, place in self.faults[next(self.frames)]:
                copies *= {Kind.LOSE: 0, Kind.REPEAT: 2}.get(kind, 1)
                ends &= kind != Kind.JOIN
                inside = place % max(len(beats) - 1, 1) + (len(beats) > 1)
                split = inside if kind == Kind.SPLIT else split
                beats = beats[:inside] if kind == Kind.CUT else beats
                if kind == Kind.FLIP and beats:
                    beats[place // width % len(beats)][0] ^= 1 << place % width
            await ClockCycles(self.clock, 1 + int(LONGEST_DELAY * self.rng.random() ** 4))
            for part in filter(None, [beats[:split], beats[split:]] * copies):
                unfinished += part
                if ends:
                    data, user = (list(values) for values in zip(*unfinished, strict=True))
                    await self.source.send(AxiStreamFrame(data, tuser=user))
                    unfinished = []


async def wired(dut):
    for number in range(WIRES):
        getattr(dut, f"received_{number}_TVALID").value = 0
    core = CoreDriver(dut, DESIGN)
    await core.start()
    return core, [Wire(dut, number) for number in range(WIRES)]


async def play(core, wires, name, phase):
    core.dut.active_clusters.value = phase.mask
    for number, wire in enumerate(wires):
        wire.inject([(frame, Kind.LOSE, 0) for c, frame in phase.lost if c == number])
    core.beats.clear()
    await core.run(phase.inputs, len(phase.expected) // BEATS, stall_seed=len(name))
    np.testing.assert_array_equal(core.outputs, phase.expected, err_msg=name)


async def settle(core):
    """A masked cluster may still be at work, and the next phase counts frames from its start."""
    quiet = 0
    while quiet < 4 * LONGEST_DELAY:
        busy = [not source.idle() for source in core.sources.values()]
        busy += [getattr(core.dut, f"sent_{number}_TVALID").value for number in range(3)]
        quiet = 0 if any(busy) else quiet + 1
        await ClockCycles(core.dut.ap_clk, 1)
