import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.lmmse import unbias
from lamafd._bittrue.spread import Reliability
from rtl_tb.blocks.packing import any_record, of_channel, or_saturated, pack, picked
from rtl_tb.drivers.streams import DESIGN, USERS, channels_of_vectors, check_streams

CHANNELS = 40


@cocotb.test()
async def scales_each_vector_by_its_own_channel(dut):
    channel, last = channels_of_vectors(CHANNELS)
    users = any_record("reliability", CHANNELS, USERS)
    solved = any_record("solved", len(channel), USERS, flags={"last": last})

    path, own = Datapath(DESIGN), picked(users, channel)
    out = unbias(path, Reliability(own["unbias"], own["tau"], own["rho"]), solved["biased"])
    flags = or_saturated(of_channel(solved["flags"], own), path.record.saturated)
    await check_streams(
        dut,
        {"reliability": pack("reliability", **users), "in": pack("solved", **solved)},
        {"out": pack("linear", **vars(out), flags=flags)},
    )
