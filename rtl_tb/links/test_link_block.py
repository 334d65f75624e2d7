"""Runs the scenarios of `node`, `ingress`, `pack` or `unpack` on the RTL."""

import random
from contextlib import suppress

import cocotb
from cocotb.triggers import FallingEdge, RisingEdge

from rtl_tb.drivers.bench import known, start_clock
from rtl_tb.drivers.streams import DESIGN, PARAMETERS
from rtl_tb.links.beats import ChannelLayout, Octets, flat, refilled
from rtl_tb.links.ingress_scenarios import IngressOutputs, Verdict
from rtl_tb.links.link_scenarios import SCENARIOS
from rtl_tb.links.scenario import Response

LAYOUT, NOISE = ChannelLayout.of(DESIGN), random.Random(1)
WIDTHS = [
    LAYOUT.widths[name]
    for name, value in LAYOUT.blank._asdict().items()
    for _ in (value if isinstance(value, tuple) else [value])
]


def word_of(beat):
    if isinstance(beat, Octets):
        return int.from_bytes(beat.data, "little")
    word = 0
    for value, width in reversed(list(zip(flat(beat), WIDTHS, strict=True))):
        word = word << width | value
    return word


def beat_of(word):
    values = []
    for width in WIDTHS:
        word, value = divmod(word, 1 << width)
        values.append(value)
    return refilled(LAYOUT.blank, values)


def offer(dut, beats):
    width = len(dut.in_i) // len(beats)
    words = [word_of(beat) if beat else NOISE.getrandbits(width) for beat in beats]
    dut.in_i.value = sum(word << n * width for n, word in enumerate(words))
    dut.in_valid_i.value = sum(bool(beat) << n for n, beat in enumerate(beats))


def taken(dut, beats):
    ready = known(dut.in_ready_o)
    return [bool(beat and ready >> n & 1) for n, beat in enumerate(beats)]


async def stream_cycle(dut, block, beats, ready, mask):
    offer(dut, beats)
    dut.out_ready_i.value = ready
    if block == "node":
        dut.active_i.value = mask
    if block == "unpack":
        dut.in_last_i.value = beats[0].last if beats[0] else NOISE.getrandbits(1)
    await RisingEdge(dut.clk_i)
    if not (known(dut.out_valid_o) and ready):
        return Response(taken(dut, beats), None)
    word = known(dut.out_o)
    if block == "pack":
        octets = tuple(word.to_bytes(len(dut.out_o) // 8, "little"))
        return Response(taken(dut, beats), Octets(octets, known(dut.out_last_o)))
    return Response(taken(dut, beats), beat_of(word))


async def ingress_cycle(dut, _, beat, control):
    offer(dut, [beat])
    for name, value in control._asdict().items():
        getattr(dut, f"{name}_i").value = value
    await RisingEdge(dut.clk_i)
    (was_taken,) = taken(dut, [beat])
    await FallingEdge(dut.clk_i)
    verdict = Verdict(*(known(getattr(dut, f"{name}_o")) for name in Verdict._fields))
    return IngressOutputs(
        was_taken, beat_of(known(dut.beat_o)) if known(dut.valid_o) else None, verdict
    )


@cocotb.test()
async def passes_each_scenario_after_one_cycle_of_reset(dut):
    block = dut._name.removeprefix("lamafd_")
    cycle = ingress_cycle if block == "ingress" else stream_cycle
    start_clock(dut.clk_i)
    for scenario in SCENARIOS[block](DESIGN, PARAMETERS):
        given = next(scenario)
        dut.rst_i.value, dut.in_valid_i.value = 1, 0
        if block == "node":
            dut.active_i.value = given.mask
        await RisingEdge(dut.clk_i)
        dut.rst_i.value = 0
        with suppress(StopIteration):
            while True:
                given = scenario.send(await cycle(dut, block, *given))
