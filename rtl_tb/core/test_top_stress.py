"""The whole core on extreme values and broken frames, after a reset in mid-frame, and at speed."""

import cocotb
import numpy as np
from cocotb.triggers import ClockCycles

from lamafd._spec.workload import cycles_per_vector
from rtl_tb.drivers.ports import CoreDriver
from rtl_tb.drivers.stimulus import ordinary_run, stress_run
from rtl_tb.drivers.streams import BEATS, DESIGN

INPUTS, EXPECTED = stress_run(DESIGN)
VECTORS = len(EXPECTED) // BEATS
TIMED_CHANNELS = 12


@cocotb.test()
async def is_cut_off_with_its_buffers_full(dut):
    """Leaves the core in mid-frame, so that the next test starts from a reset that matters."""
    core = CoreDriver(dut, DESIGN)
    await core.start()
    running = cocotb.start_soon(core.run(INPUTS, VECTORS))
    while not core.beats:
        await ClockCycles(dut.ap_clk, 1)
    assert core.beats == EXPECTED[: len(core.beats)].tolist()
    running.cancel()
    dut.z_TREADY.value = 0
    await ClockCycles(dut.ap_clk, 50)
    await core.check_quiet_in_reset(1)


@cocotb.test()
async def matches_the_model_on_any_input(dut):
    core = CoreDriver(dut, DESIGN)
    await core.start()

    def check_so_far():
        np.testing.assert_array_equal(core.beats[-BEATS:], EXPECTED[: len(core.beats)][-BEATS:])

    await core.run(INPUTS, VECTORS, stall_seed=1, on_vector=check_so_far)
    np.testing.assert_array_equal(core.outputs, EXPECTED)


@cocotb.test()
async def loses_no_beat_of_a_source_that_leaves_its_own_reset_first(dut):
    core = CoreDriver(dut, DESIGN)
    await core.start()
    inputs, expected = ordinary_run(DESIGN, 2)
    checked = cocotb.start_soon(core.check_quiet_in_reset(20))
    await core.run(inputs, len(expected) // BEATS)
    await checked
    np.testing.assert_array_equal(core.outputs, expected)


@cocotb.test()
async def keeps_the_rate_of_its_slowest_block(dut):
    """By the table of cycles in docs/hardware.md."""
    vectors = DESIGN.vectors_per_channel
    cycles = round(vectors * cycles_per_vector(DESIGN), 1)
    core = CoreDriver(dut, DESIGN)
    await core.start()
    inputs, expected = ordinary_run(DESIGN, TIMED_CHANNELS)
    await core.run(inputs, len(expected) // BEATS)
    np.testing.assert_array_equal(core.outputs, expected)
    ends = core.beat_cycles[vectors * BEATS - 1 :: vectors * BEATS]
    assert ends[-1] - ends[-5] <= 4 * cycles, f"{np.diff(ends)} cycles a channel, not {cycles}"
