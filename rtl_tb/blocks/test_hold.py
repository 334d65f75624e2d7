import cocotb

from rtl_tb.blocks.factors import INVERSE
from rtl_tb.blocks.packing import any_record, pack
from rtl_tb.drivers.streams import USERS, check_streams


@cocotb.test()
async def gives_every_beat_back_in_its_order(dut):
    beats = pack("mrc_beat", **any_record("mrc_beat", 8 * INVERSE.held_vectors, USERS))
    await check_streams(dut, {"in": beats}, {"out": beats})
