import cocotb
import numpy as np

from lamafd._bittrue.fixed import Complex, Fixed
from rtl_tb.blocks.packing import any_record, in_beats, pack
from rtl_tb.drivers.stimulus import any_values
from rtl_tb.drivers.streams import FORMATS, PARALLELISM, RNG, USERS, check_streams

CHANNELS = 40


@cocotb.test()
async def restores_a_hermitian_matrix_from_its_half(dut):
    fmt, lanes = FORMATS["gram"], PARALLELISM.normalise_lanes
    half = any_values(RNG, fmt, CHANNELS, USERS, USERS).raw
    lower, upper = np.tril(half), np.triu(half, 1)
    re = lower + np.tril(half, -1).swapaxes(1, 2)
    im = np.minimum(upper - upper.swapaxes(1, 2), fmt.max_raw)

    def beats(re, im):
        return in_beats(lanes, Complex(Fixed(re, fmt), Fixed(im, fmt)))

    given = any_record("gram_beat", CHANNELS, USERS, -(-USERS // lanes), gram=beats(half, 0 * half))
    whole = {"gram": beats(re, im), "diagonal": Fixed(np.einsum("kuu->ku", half)[..., None], fmt)}
    await check_streams(
        dut, {"in": pack("gram_beat", **given)}, {"out": pack("gram_beat", **given | whole)}
    )
