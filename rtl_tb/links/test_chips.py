"""The tops for separate chips, over links that delay, stall and lose frames."""

import cocotb

from rtl_tb.drivers.stimulus import ordinary_run
from rtl_tb.drivers.streams import BEATS, DESIGN
from rtl_tb.links.losses import link_losses
from rtl_tb.links.wires import play, settle, wired


@cocotb.test()
async def numbers_the_channels_from_0_if_their_headers_do_not(dut):
    core, wires = await wired(dut)
    inputs, expected = ordinary_run(DESIGN.replace(vectors_per_channel=1), channels=3)
    await core.run(inputs, len(expected) // BEATS)
    assert [wire.numbers for wire in wires] == [[0, 1, 2]] * 4
    await core.check_quiet_in_reset(3)


@cocotb.test()
async def matches_the_model_through_every_loss(dut):
    core, wires = await wired(dut)
    for name, phase in link_losses(DESIGN).items():
        await play(core, wires, name, phase)
        await settle(core)
