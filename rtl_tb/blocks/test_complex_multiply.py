import cocotb
import numpy as np

from lamafd._spec.workload import has_wide_products
from rtl_tb.drivers.streams import DESIGN, PARAMETERS, RNG, check_pipeline

COUNT = 600


def parts_of(width):
    """(COUNT, TERMS, 2). Half of the beats have only the two ends of the range."""
    least, most, shape = -1 << width - 1, (1 << width - 1) - 1, (COUNT, PARAMETERS["TERMS"], 2)
    parts = RNG.integers(least, most + 1, shape)
    parts[::2] = RNG.choice([least, most], shape)[::2]
    parts[0] = least
    return parts


def words(values, width):
    beats = values.reshape(COUNT, -1).tolist()
    return [sum(value % (1 << width) << i * width for i, value in enumerate(b)) for b in beats]


@cocotb.test()
async def adds_up_the_complex_products(dut):
    left_w, right_w = PARAMETERS["LEFT_W"], PARAMETERS["RIGHT_W"]
    left, right = parts_of(left_w), parts_of(right_w)
    # Doubles hold these sums exactly.
    exact = (left @ [1, -1j if PARAMETERS["CONJUGATE"] else 1j] * (right @ [1, 1j])).sum(axis=-1)
    sums = np.stack([exact.real, exact.imag], axis=-1).astype(np.int64)
    levels = (2 * PARAMETERS["TERMS"] - 1).bit_length()
    latency = 3 + has_wide_products(DESIGN) + levels
    await check_pipeline(
        dut,
        {"left_i": words(left, left_w), "right_i": words(right, right_w)},
        {"product_o": (latency, words(sums, left_w + right_w + levels))},
    )
