import cocotb
import numpy as np

from blocks import (
    DESIGN,
    USERS,
    any_flags,
    any_label,
    any_tags,
    any_votes,
    check_streams,
    flag,
    lanes,
    pack,
)
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fusion import fusion
from lamafd._spec.design import core_of

VECTORS = 150


@cocotb.test()
async def gives_the_outputs_from_the_sum_of_the_votes(dut):
    shape = (VECTORS, USERS)
    votes, tag, label = any_votes(*shape), any_tags(VECTORS, 1), any_label(*shape)
    votes.rho.raw[::10] = 0  # users whom no cluster hears
    last, bad, saturated = (any_flags(*shape) for _ in range(3))

    path = Datapath(DESIGN)
    out = fusion(path, votes, label[0].raw)
    flags = (
        tag,
        flag(saturated.raw | path.record.saturated),
        bad,
        flag(np.arange(USERS) == USERS - 1),
    )
    llrs = [llr[..., 0] for llr in lanes(core_of(DESIGN).constellation.bits, out.llr)]
    await check_streams(
        dut,
        {"in": pack(votes.weighted, votes.rho, tag, last, bad, *label, saturated)},
        {"out": pack(out.z, out.variance, *llrs, *flags)},
    )
