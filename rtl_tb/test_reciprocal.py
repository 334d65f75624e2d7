import cocotb
import numpy as np

from blocks import DESIGN, PARAMETERS, check_pipeline, flag, pack
from lamafd._bittrue.fixed import Fixed, narrow
from lamafd._bittrue.reciprocal import reciprocal
from lamafd._spec.formats import Format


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
        {"x_i": pack(x)},
        {
            "mantissa_o": (4, pack(inverse.mantissa)),
            "zeros_o": (4, inverse.leading_zeros.tolist()),
            "value_o": (6, pack(value)),
            "saturated_o": (6, pack(flag(clipped))),
        },
    )
