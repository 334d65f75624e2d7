import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.lama_lmmse import match
from rtl_tb.blocks.packing import any_record, pack, picked
from rtl_tb.drivers.streams import DESIGN, USERS, channels_of_vectors, check_streams

CHANNELS = 60


@cocotb.test()
async def scales_each_vector_by_its_own_channel(dut):
    channel, last = channels_of_vectors(CHANNELS)
    scales = any_record("scales", CHANNELS, USERS)
    m = any_record("mrc_beat", len(channel), USERS, flags={"last": last})

    path, own = Datapath(DESIGN), picked(scales, channel)
    x = match(path, own["gain"], m["mrc"])
    users = pack(
        "matched", x=x, noise=own["noise"], unusable=own["saturated"] | path.record.saturated
    )
    await check_streams(
        dut, {"scales": pack("scales", **scales), "in": pack("mrc_beat", **m)}, {"out": users}
    )
