import cocotb

from blocks import USERS, check_streams
from factors import INVERSE
from packing import any_record, pack


@cocotb.test()
async def gives_every_beat_back_in_its_order(dut):
    beats = pack("mrc_beat", **any_record("mrc_beat", 8 * INVERSE.held_vectors, USERS))
    await check_streams(dut, {"in": beats}, {"out": beats})
