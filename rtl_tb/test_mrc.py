import cocotb

from blocks import (
    DESIGN,
    FORMATS,
    NO_LABEL,
    PARALLELISM,
    PARAMETERS,
    RNG,
    USERS,
    any_flags,
    any_tags,
    channels_of_vectors,
    check_streams,
    flag,
    lanes,
    pack,
)
from hostile import any_complex
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.mrc import mrc

CHANNELS = 30


@cocotb.test()
async def combines_each_vector_with_its_own_channel(dut):
    antennas = PARAMETERS["ANTENNAS"]
    channel, last = channels_of_vectors(CHANNELS)
    h = any_complex(RNG, FORMATS["h"], CHANNELS, antennas, USERS)
    y = any_complex(RNG, FORMATS["y"], len(channel), antennas)
    flags = (any_tags(len(channel), 1), last, any_flags(len(channel), 1))
    path = Datapath(DESIGN)
    m = mrc(path, h[channel], y)
    await check_streams(
        dut,
        {"h": pack(*lanes(USERS, h)), "y": pack(*lanes(PARALLELISM.antennas_per_beat, y), *flags)},
        {"out": pack(m, *flags, *NO_LABEL, flag(path.record.saturated))},
    )
