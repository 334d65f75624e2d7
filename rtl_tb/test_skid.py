import cocotb

from blocks import RNG, check_streams


@cocotb.test()
async def never_loses_repeats_or_reorders_a_beat(dut):
    beats = RNG.integers(0, 1 << len(dut.in_i), 2000).tolist()
    await check_streams(dut, {"in": beats}, {"out": beats})
