import cocotb

from rtl_tb.drivers.streams import RNG, check_streams


@cocotb.test()
async def gives_every_beat_once_and_in_order(dut):
    words = RNG.integers(0, 1 << len(dut.in_i), 2000).tolist()
    await check_streams(dut, {"in": words}, {"out": words})
