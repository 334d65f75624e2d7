import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.weigh import weigh
from rtl_tb.blocks.packing import any_record, or_saturated, pack
from rtl_tb.drivers.streams import DESIGN, check_streams

BEATS = 500


@cocotb.test()
async def weighs_each_estimate_by_its_precision(dut):
    given, path = any_record("equalized", BEATS), Datapath(DESIGN)
    vote = weigh(path, given["z"], given["rho"])
    flags = or_saturated(given["flags"], path.record.saturated)
    await check_streams(
        dut,
        {"in": pack("equalized", **given)},
        {"out": pack("vote", weighted=vote.weighted, rho=vote.rho, flags=flags)},
    )
