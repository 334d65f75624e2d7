import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.precision import precision
from rtl_tb.blocks.packing import bits
from rtl_tb.drivers.stimulus import any_values
from rtl_tb.drivers.streams import DESIGN, FORMATS, RNG, check_pipeline


@cocotb.test()
async def inverts_the_sum_of_noise_and_interference(dut):
    noise, interference = (
        any_values(RNG, FORMATS[name], 1000) for name in ("noise", "interference")
    )
    path = Datapath(DESIGN)
    rho = precision(path, noise, interference)
    await check_pipeline(
        dut,
        {"noise_i": bits(noise), "interference_i": bits(interference)},
        {"rho_o": (7, bits(rho)), "saturated_o": (7, bits(path.record.saturated))},
    )
