import cocotb
import numpy as np

from blocks import DESIGN, USERS, check_streams
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fusion import fusion
from lamafd._bittrue.weigh import Vote
from packing import any_record, pack

VECTORS = 150


@cocotb.test()
async def gives_the_outputs_from_the_sum_of_the_votes(dut):
    votes = any_record("votes", VECTORS, USERS)
    votes["rho"].raw[::10] = 0  # users whom no cluster hears

    path, flags = Datapath(DESIGN), votes["flags"]
    out = fusion(path, Vote(votes["weighted"], votes["rho"]), flags["label"]["modulation"])
    fused = pack(
        "fused",
        z=out.z,
        variance=out.variance,
        llr=out.llr,
        tag=flags["tag"],
        saturated=flags["saturated"] | path.record.saturated,
        bad_frame=flags["bad_frame"],
        last_user=np.arange(USERS) == USERS - 1,
    )
    await check_streams(dut, {"in": pack("votes", **votes)}, {"out": fused})
