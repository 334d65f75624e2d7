import cocotb
import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fusion import fusion
from lamafd._bittrue.weigh import Vote
from rtl_tb.blocks.packing import any_record, in_beats, pack
from rtl_tb.drivers.streams import BEATS, DESIGN, PARALLELISM, USERS, check_streams

VECTORS = 150


@cocotb.test()
async def gives_the_outputs_from_the_sum_of_the_votes(dut):
    votes = any_record("votes", VECTORS, USERS)
    votes["rho"].raw[::10] = 0  # users whom no cluster hears

    path, flags = Datapath(DESIGN), votes["flags"]
    out = fusion(path, Vote(votes["weighted"], votes["rho"]), flags["label"]["modulation"])
    user_lanes, llrs = PARALLELISM.users_per_beat, out.llr.raw.shape[-1]
    fused = pack(
        "fused",
        z=in_beats(user_lanes, out.z),
        variance=in_beats(user_lanes, out.variance),
        llr=in_beats(user_lanes * llrs, out.llr.rearranged(lambda raw: raw.reshape(VECTORS, -1))),
        tag=flags["tag"][:, ::user_lanes],
        saturated=in_beats(user_lanes, flags["saturated"] | path.record.saturated),
        bad_frame=flags["bad_frame"][:, ::user_lanes],
        last_user=np.arange(BEATS) == BEATS - 1,
    )
    await check_streams(dut, {"in": pack("votes", **votes)}, {"out": fused})
