"""The tops for separate chips, with each way to number the channels."""

import cocotb

from rtl_tb.drivers.streams import DESIGN
from rtl_tb.links.numberings import NUMBERINGS, numbered
from rtl_tb.links.wires import play, wired


@cocotb.test()
async def flags_the_missed_channels_and_no_other(dut):
    core, wires = await wired(dut)
    for name in NUMBERINGS:
        await core.check_quiet_in_reset(2)
        for phase in numbered(DESIGN, name):
            await play(core, wires, name, phase)
