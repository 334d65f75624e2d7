import cocotb
import numpy as np

from blocks import (
    DESIGN,
    FORMATS,
    RNG,
    USERS,
    any_flags,
    any_tags,
    check_streams,
    flag,
    lanes,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fusion import fusion
from lamafd._bittrue.weigh import Vote

VECTORS = 150


@cocotb.test()
async def fuses_votes_that_arrive_at_any_time(dut):
    shape = (VECTORS, USERS, len(DESIGN.cluster_sizes))
    weighted, rho = (
        any_complex(RNG, FORMATS["weighted"], *shape),
        any_values(RNG, FORMATS["rho"], *shape),
    )
    rho.raw[::10] = 0  # users whom no cluster hears
    tag = any_tags(VECTORS, 1, 1).rearranged(lambda raw: raw ^ any_flags(*shape).raw)
    last, bad, saturated = (any_flags(*shape) for _ in range(3))
    votes = [Vote(weighted[..., c], rho[..., c]) for c in range(shape[-1])]

    path = Datapath(DESIGN)
    out = fusion(path, votes)
    disagree = (tag.raw != tag.raw[..., :1]) | (last.raw != last.raw[..., :1])
    flags = (
        tag[..., 0],
        flag(saturated.raw.any(axis=-1) | path.record.saturated),
        flag((bad.raw | disagree).any(axis=-1)),
        flag(np.arange(USERS) == USERS - 1),
    )
    fields = (weighted, rho, tag, last, bad, saturated)
    llrs = [llr[..., 0] for llr in lanes(2, out.llr)]
    await check_streams(
        dut,
        {"in": tuple(pack(*(field[..., c] for field in fields)) for c in range(shape[-1]))},
        {"out": pack(out.z, out.variance, *llrs, *flags)},
    )
