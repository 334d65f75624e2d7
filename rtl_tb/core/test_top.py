"""The whole core against golden vectors. `lamafd verify` runs this bench."""

import json
from dataclasses import replace
from pathlib import Path

import cocotb
import numpy as np
from cocotb.triggers import RisingEdge

from lamafd._spec.chain import cluster_links
from lamafd._spec.design import core_of
from lamafd._spec.frames import link_beat_bits, port_kind, y_frame, z_frame
from lamafd._spec.workload import cycles_per_vector
from lamafd._vectors.comparison import compare
from lamafd._vectors.hexfile import hex_lines, read_table
from lamafd._vectors.reading import read_golden
from lamafd._verify.accuracy import measure_accuracy
from lamafd._verify.cocotb_job import LINK_BUSES
from rtl_tb.drivers.bench import SETTINGS, known
from rtl_tb.drivers.ports import CoreDriver

GOLDEN = replace(read_golden(Path(SETTINGS["golden"])), first_vector=SETTINGS["first_vector"])
DESIGN = GOLDEN.design
DUMP = Path(SETTINGS["dump"])
# Enough to fill every bank, so that the second half of the run is in its steady state.
TIMED_VECTORS, LEAST_TIMED_CHANNELS = 96, 4
# The rate is steady only once the buffers have filled, which short channels take a long time to do.
SETTLING_CYCLES, MOST_SETTLING_CHANNELS = 1500, 32


def require_equal(outputs, golden=GOLDEN):
    comparison = compare("RTL", golden, outputs)
    if not comparison.passed:
        raise AssertionError(comparison.findings[0])


def watched_links(dut):
    """Grows by the beats on all clusters' links in each cycle. A user's core may hide them."""
    bus, beats = LINK_BUSES[core_of(DESIGN).compact], []
    links = [
        [getattr(dut, f"{name}_{side}", None) for side in ("valid", "ready")]
        for name in ([bus] if hasattr(dut, f"{bus}_valid") else cluster_links(DESIGN))
    ]

    async def watch():
        while True:
            await RisingEdge(dut.ap_clk)
            beats.append(sum((known(valid) & known(ready)).bit_count() for valid, ready in links))

    if all(wire is not None for link in links for wire in link):
        cocotb.start_soon(watch())
    return beats


@cocotb.test()
async def every_bit_matches_under_stalls(dut):
    core = CoreDriver(dut, DESIGN)
    await core.start(GOLDEN.manifest.schedule.mask)
    inputs = {name: GOLDEN.frames_of(name) for name in core.sources}
    with Path(SETTINGS["progress"]).open("ab", buffering=0) as progress:
        try:
            await core.run(
                inputs, GOLDEN.manifest.vectors, GOLDEN.manifest.seed, lambda: progress.write(b".")
            )
        finally:
            DUMP.write_text(hex_lines(core.z_frame, core.beats))
    require_equal(core.outputs)


@cocotb.test()
async def every_bit_matches_at_full_rate(dut):
    """Also measures the cycles. The first whole channels are sent, over again if they are few."""
    per_channel = min(DESIGN.vectors_per_channel, GOLDEN.manifest.vectors)
    whole = GOLDEN.manifest.vectors // per_channel
    settling = min(
        SETTLING_CYCLES // (per_channel * cycles_per_vector(DESIGN)), MOST_SETTLING_CHANNELS
    )
    count = max(TIMED_VECTORS // per_channel, LEAST_TIMED_CHANNELS, int(settling))
    channels = np.arange(count) % whole
    core = CoreDriver(dut, DESIGN)
    await core.start(GOLDEN.manifest.schedule.mask)
    frames = {name: GOLDEN.frames_of(name) for name in core.sources}
    inputs = {name: [frames[name][channel] for channel in channels] for name in frames}
    link_beats = watched_links(dut)
    await core.run(inputs, len(channels) * per_channel)

    beats = per_channel * core.vector_beats
    assert len(core.beats) == len(channels) * beats, "the core gave beats that were not due"
    ends = core.beat_cycles[beats - 1 :: beats]
    settled = len(ends) // 2 - 1
    period = (ends[-1] - ends[settled]) / (len(ends) - 1 - settled)
    # The last channels have the core to themselves and catch up, but none outruns its input.
    input_beats = max(len(frames[0]) for frames in inputs.values())
    timing = {
        "cycles_per_vector": max(period, input_beats) / per_channel,
        "latency_cycles": core.beat_cycles[core.vector_beats - 1] - core.first_input_cycle,
    }
    vectors, samples = len(channels) * per_channel, y_frame(DESIGN).used_bits("TDATA")
    timing["raw_bits"] = (
        samples * sum(n for name, n in core.taken.items() if port_kind(name) == "y") / vectors
    )
    if link_beats:
        timing["link_bits"] = link_beat_bits(DESIGN) * sum(link_beats) / vectors
    Path(SETTINGS["timing"]).write_text(json.dumps(timing))

    # A channel's outputs take its place in the expected file, so vectors keep their numbers.
    for channel, outputs in zip(channels, np.split(core.outputs, len(channels)), strict=True):
        expected = GOLDEN.expected
        require_equal(
            np.concatenate(
                [expected[: channel * beats], outputs, expected[(channel + 1) * beats :]]
            )
        )


@cocotb.test(skip=not SETTINGS["corners"])
async def every_bit_matches_on_corners(dut):
    corners, core = read_golden(Path(SETTINGS["corners"])), CoreDriver(dut, DESIGN)
    await core.start(corners.manifest.schedule.mask)
    inputs = {name: corners.frames_of(name) for name in core.sources}
    try:
        await core.run(inputs, corners.manifest.vectors, corners.manifest.seed)
    finally:
        Path(SETTINGS["corners_dump"]).write_text(hex_lines(core.z_frame, core.beats))
    require_equal(core.outputs, corners)


@cocotb.test(skip=not GOLDEN.manifest.snr_db)
async def error_meets_its_prediction(dut):
    points = measure_accuracy(GOLDEN, read_table(DUMP, z_frame(DESIGN)))
    assert points, "the outputs are incomplete"
    for point in points:
        cocotb.log.info(point)
    assert all(point.passed for point in points)
