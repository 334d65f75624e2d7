from dataclasses import replace

import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.spread import spread
from lamafd._spec.design import equalizer_of
from rtl_tb.blocks.factors import any_factors, factor_words
from rtl_tb.blocks.packing import pack
from rtl_tb.drivers.streams import DESIGN, RNG, check_streams

CHANNELS = 80


@cocotb.test()
async def tells_how_well_each_user_is_heard(dut):
    channel, factor, notes = any_factors(CHANNELS)
    # Each reason not to hear a user must also come alone.
    factor = replace(factor, broken=RNG.random(CHANNELS) < 0.1)
    channel = replace(channel, silent=channel.silent ^ (RNG.random(channel.silent.shape) < 0.05))
    notes = notes | {"silent": channel.silent}
    clipped, path = RNG.random(CHANNELS) < 0.1, Datapath(DESIGN)
    out = spread(path, channel, factor)
    users = pack(
        "reliability",
        **vars(out),
        bad_frame=notes["bad_frame"],
        label=notes["label"],
        saturated=path.record.saturated | clipped[:, None],
    )
    saturated = clipped | (factor.singular & equalizer_of(DESIGN).needs_full_rank)
    await check_streams(dut, {"in": factor_words(factor, notes, saturated)}, {"out": users})
