import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.normalise import Normalised
from lamafd._bittrue.start import start
from rtl_tb.blocks.packing import any_record, of_channel, or_saturated, pack, picked
from rtl_tb.drivers.streams import DESIGN, USERS, channels_of_vectors, check_streams

CHANNELS = 40


@cocotb.test()
async def scales_each_vector_by_its_own_channel(dut):
    channel, last = channels_of_vectors(CHANNELS)
    scales = any_record("scales", CHANNELS, USERS)
    m = any_record("mrc_beat", len(channel), USERS, flags={"last": last})

    path, own = Datapath(DESIGN), picked(scales, channel)
    out = start(
        path, Normalised(own["gain"], own["noise"], own["interference"], None, None), m["mrc"]
    )
    estimates = pack(
        "estimate",
        z=out.z,
        rho=out.rho,
        s=out.s,
        history={"v": out.v, "interference": out.interference},
        x=out.x,
        noise=own["noise"],
        flags=or_saturated(of_channel(m["flags"], own), path.record.saturated),
    )
    await check_streams(
        dut, {"scales": pack("scales", **scales), "in": pack("mrc_beat", **m)}, {"out": estimates}
    )
