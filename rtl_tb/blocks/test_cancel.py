import cocotb
import numpy as np

from lamafd._bittrue.cancel import cancel
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import Belief
from lamafd._bittrue.normalise import Normalised
from lamafd._bittrue.start import Estimate
from lamafd._spec.design import core_of
from rtl_tb.blocks.packing import any_record, in_beats, or_saturated, pack
from rtl_tb.drivers.stimulus import any_complex, any_values
from rtl_tb.drivers.streams import (
    DESIGN,
    FORMATS,
    PARALLELISM,
    PARAMETERS,
    RNG,
    USERS,
    channels_of_vectors,
    check_streams,
)

CHANNELS = 40


@cocotb.test()
async def cancels_with_each_vectors_own_matrix(dut):
    channel, last = channels_of_vectors(CHANNELS)
    a = any_complex(RNG, FORMATS["a"], CHANNELS, USERS, USERS)
    w = any_values(RNG, FORMATS["w"], CHANNELS, USERS, USERS)
    if not core_of(DESIGN).gain_varies:
        w = w.rearranged(lambda raw: np.full_like(raw, PARAMETERS["NOMINAL_W"]))
    shape, lanes = (len(channel), USERS), PARALLELISM.lama_lanes
    z, old_s = (any_complex(RNG, FORMATS[name], *shape) for name in ("z", "s"))
    belief = any_record("belief", *shape, residual=z - old_s, flags={"last": last})

    path = Datapath(DESIGN)
    out = cancel(
        path,
        Normalised(None, belief["noise"], None, a[channel], w[channel]),
        Estimate(belief["x"], old_s, z, belief["rho"], **belief["history"]),
        Belief(belief["s"], belief["variance"]),
    )
    estimates = pack(
        "estimate",
        z=out.z,
        rho=out.rho,
        s=out.s,
        history={"v": out.v, "interference": out.interference},
        x=belief["x"],
        noise=belief["noise"],
        flags=or_saturated(belief["flags"], path.record.saturated),
    )
    matrix = pack("matrix_word", a=in_beats(lanes, a), w=in_beats(lanes, w))
    await check_streams(dut, {"matrix": matrix, "in": pack("belief", **belief)}, {"out": estimates})
