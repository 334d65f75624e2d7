from itertools import product

import cocotb

from lamafd._spec.workload import has_wide_products
from rtl_tb.drivers.streams import DESIGN, PARAMETERS, RNG, check_pipeline


def values_of(width):
    """Every one if they are few. Otherwise those at the ends and around each power of two."""
    least, most = -1 << width - 1, (1 << width - 1) - 1
    if width <= 8:
        return range(least, most + 1)
    near = [sign * (1 << bit) + off for bit in (0, 16, 17) for sign in (1, -1) for off in (-1, 0)]
    drawn = RNG.integers(least, most, 30).tolist()
    return [least, most, *drawn, *(value for value in near if least <= value <= most)]


@cocotb.test()
async def multiplies_every_pair_of_values(dut):
    left_w, right_w = PARAMETERS["LEFT_W"], PARAMETERS["RIGHT_W"]
    pairs = list(product(values_of(left_w), values_of(right_w)))
    products = [left * right % (1 << left_w + right_w) for left, right in pairs]
    await check_pipeline(
        dut,
        {
            "left_i": [left % (1 << left_w) for left, _ in pairs],
            "right_i": [right % (1 << right_w) for _, right in pairs],
        },
        {"product_o": (3 + has_wide_products(DESIGN), products)},
    )
