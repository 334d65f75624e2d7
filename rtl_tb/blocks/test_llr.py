import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.llr import llr
from lamafd._bittrue.weigh import Vote
from lamafd._spec.design import core_of
from lamafd._spec.workload import has_wide_products
from rtl_tb.blocks.packing import any_record, bits
from rtl_tb.drivers.streams import DESIGN, check_pipeline

COUNT = 1500


@cocotb.test()
async def gives_each_modulations_llrs(dut):
    votes = any_record("votes", COUNT)
    weighted, rho, modulation = (
        votes["weighted"],
        votes["rho"],
        votes["flags"]["label"]["modulation"],
    )
    llrs = llr(Datapath(DESIGN), Vote(weighted, rho), modulation)
    code = core_of(DESIGN).constellation.code
    latency = 6 + code + (code > 1) + has_wide_products(DESIGN)
    await check_pipeline(
        dut,
        {"weighted_i": bits(weighted), "rho_i": bits(rho), "modulation_i": bits(modulation)},
        {"llr_o": (latency, bits(llrs, array=True))},
    )
