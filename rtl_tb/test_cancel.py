import cocotb
import numpy as np

from blocks import (
    DESIGN,
    FORMATS,
    PARALLELISM,
    PARAMETERS,
    RNG,
    USERS,
    any_flags,
    any_history,
    any_label,
    any_tags,
    channels_of_vectors,
    check_streams,
    flag,
    history,
    lanes,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.cancel import cancel
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import Belief
from lamafd._bittrue.normalise import Normalised
from lamafd._bittrue.start import Estimate
from lamafd._spec.design import core_of

CHANNELS = 40


@cocotb.test()
async def cancels_with_each_vectors_own_matrix(dut):
    channel, last = channels_of_vectors(CHANNELS)
    a = any_complex(RNG, FORMATS["a"], CHANNELS, USERS, USERS)
    w = any_values(RNG, FORMATS["w"], CHANNELS, USERS, USERS)
    if not core_of(DESIGN).tracked and not core_of(DESIGN).pooled:
        w = w.rearranged(lambda raw: np.full_like(raw, PARAMETERS["NOMINAL_W"]))
    shape = (len(channel), USERS)
    x, old_s, z, s = (any_complex(RNG, FORMATS[name], *shape) for name in ("x", "s", "z", "s"))
    rho, var, noise = (any_values(RNG, FORMATS[name], *shape) for name in ("rho", "var", "noise"))
    passed_on = (x, noise, any_tags(len(channel), 1), last, any_flags(*shape), *any_label(*shape))
    saturated, old = any_flags(*shape), any_history(*shape)

    path = Datapath(DESIGN)
    normalised = Normalised(None, noise, None, a[channel], w[channel])
    out = cancel(path, normalised, Estimate(x, old_s, z, rho, *old), Belief(s, var))
    await check_streams(
        dut,
        {
            "matrix": pack(*lanes(PARALLELISM.lama_lanes, a, w)),
            "in": pack(s, var, rho, z - old_s, *history(*old), *passed_on, saturated),
        },
        {
            "out": pack(
                out.z,
                out.rho,
                out.s,
                *history(out.v, out.interference),
                *passed_on,
                flag(saturated.raw | path.record.saturated),
            )
        },
    )
