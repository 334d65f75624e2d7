import cocotb
import numpy as np

from lamafd._bittrue.fixed import Fixed, narrow
from lamafd._spec.formats import Format
from rtl_tb.blocks.packing import bits
from rtl_tb.drivers.streams import PARAMETERS, check_pipeline


@cocotb.test()
async def rounds_and_saturates_every_input(dut):
    wide, short = (
        Format(bool(PARAMETERS["SIGNED"]), PARAMETERS[f"{end}_W"], PARAMETERS[f"{end}_F"])
        for end in ("IN", "OUT")
    )
    exact = Fixed(np.arange(wide.min_raw, wide.max_raw + 1), wide)
    value, clipped = narrow(exact, short)
    await check_pipeline(
        dut,
        {"exact_i": bits(exact)},
        {"value_o": (1, bits(value)), "saturated_o": (1, bits(clipped))},
    )
