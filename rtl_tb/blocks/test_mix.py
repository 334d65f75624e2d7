import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.lama_lmmse import Refined, mix
from lamafd._bittrue.lmmse import Linear
from rtl_tb.blocks.packing import any_record, or_saturated, pack
from rtl_tb.drivers.streams import DESIGN, check_streams


@cocotb.test()
async def mixes_both_estimates(dut):
    users, path = any_record("refined", 600, 1), Datapath(DESIGN)
    second = Refined(users["cancelled"], users["excess"], users["noise"], users["unusable"])
    z, rho = mix(path, Linear(users["z"], users["tau"], None), second)
    flags = or_saturated(users["flags"], path.record.saturated)
    await check_streams(
        dut, {"in": pack("refined", **users)}, {"out": pack("equalized", z=z, rho=rho, flags=flags)}
    )
