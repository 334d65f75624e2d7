import cocotb
import numpy as np

from lamafd._bittrue.fixed import Fixed, narrow
from lamafd._bittrue.reciprocal import reciprocal
from lamafd._spec.formats import Format
from rtl_tb.blocks.packing import bits
from rtl_tb.drivers.streams import DESIGN, PARAMETERS, check_pipeline


@cocotb.test()
async def inverts_every_input(dut):
    divisor, result = (
        Format(False, PARAMETERS[f"{end}_W"], PARAMETERS[f"{end}_F"]) for end in ("IN", "OUT")
    )
    x = Fixed(np.arange(divisor.max_raw + 1), divisor)
    inverse = reciprocal(DESIGN, x)
    value, clipped = narrow(inverse.exact, result)
    await check_pipeline(
        dut,
        {"x_i": bits(x)},
        {
            "mantissa_o": (4, bits(inverse.mantissa)),
            "zeros_o": (4, inverse.leading_zeros.tolist()),
            "value_o": (6, bits(value)),
            "saturated_o": (6, bits(clipped)),
        },
    )
