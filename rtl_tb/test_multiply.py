from itertools import product

import cocotb

from blocks import PARAMETERS, check_pipeline


@cocotb.test()
async def multiplies_every_pair_of_values(dut):
    left_w, right_w = PARAMETERS["LEFT_W"], PARAMETERS["RIGHT_W"]
    pairs = list(product(*(range(-1 << w - 1, 1 << w - 1) for w in (left_w, right_w))))
    await check_pipeline(
        dut,
        {
            "left_i": [left % (1 << left_w) for left, _ in pairs],
            "right_i": [right % (1 << right_w) for _, right in pairs],
        },
        {"product_o": (3, [left * right % (1 << left_w + right_w) for left, right in pairs])},
    )
