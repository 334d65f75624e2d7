import cocotb

from lamafd._spec.design import equalizer_of
from rtl_tb.blocks.factors import INVERSE, any_factors, factor_words, for_each_row, triangle
from rtl_tb.drivers.streams import DESIGN, RNG, check_streams

CHANNELS = 60


@cocotb.test()
async def factorises_many_channels_at_once(dut):
    channel, factor, notes = any_factors(CHANNELS)
    clipped = RNG.random(CHANNELS) < 0.1
    words = triangle(
        "balanced_word",
        INVERSE.factor_lanes,
        channel.matrix,
        note=notes,
        saturated=for_each_row(clipped),
    )
    saturated = clipped | (factor.singular & equalizer_of(DESIGN).needs_full_rank)
    await check_streams(dut, {"in": words}, {"out": factor_words(factor, notes, saturated)})
