import cocotb

from blocks import DESIGN, any_label, any_votes, check_pipeline, lanes, pack
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.llr import llr
from lamafd._spec.design import core_of

COUNT = 1500


@cocotb.test()
async def gives_each_modulations_llrs(dut):
    votes, (modulation, _) = any_votes(COUNT), any_label(COUNT)
    llrs, constellation = (
        llr(Datapath(DESIGN), votes, modulation.raw),
        core_of(DESIGN).constellation,
    )
    await check_pipeline(
        dut,
        {
            "weighted_i": pack(votes.weighted),
            "rho_i": pack(votes.rho),
            "modulation_i": pack(modulation),
        },
        {"llr_o": (6 + constellation.code, pack(*lanes(constellation.bits, llrs)))},
    )
