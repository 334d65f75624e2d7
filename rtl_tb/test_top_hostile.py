"""The whole core on extreme values and broken frames, and after a reset in mid-frame."""

import cocotb
import numpy as np
from cocotb.triggers import ClockCycles

from blocks import DESIGN
from hostile import hostile_run
from ports import Core

INPUTS, EXPECTED = hostile_run(DESIGN)
VECTORS = len(EXPECTED) // DESIGN.users


@cocotb.test()
async def is_cut_off_with_its_buffers_full(dut):
    """Leaves the core in mid-frame, so that the next test starts from a reset that matters."""
    core = Core(dut, DESIGN)
    await core.start()
    cocotb.start_soon(core.run(INPUTS, VECTORS))
    while not core.beats:
        await ClockCycles(dut.ap_clk, 1)
    assert core.beats == EXPECTED[: len(core.beats)].tolist()


@cocotb.test()
async def matches_the_model_on_any_input(dut):
    core = Core(dut, DESIGN)
    await core.start()
    await core.run(INPUTS, VECTORS, stall_seed=1)
    np.testing.assert_array_equal(core.outputs, EXPECTED)
