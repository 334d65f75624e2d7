import cocotb

from rtl_tb.drivers.streams import RNG, check_streams


@cocotb.test()
async def never_loses_repeats_or_reorders_a_beat(dut):
    beats = [int.from_bytes(RNG.bytes(len(dut.in_i))) % (1 << len(dut.in_i)) for _ in range(2000)]
    await check_streams(dut, {"in": beats}, {"out": beats})
