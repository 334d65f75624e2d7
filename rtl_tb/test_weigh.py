import cocotb

from blocks import (
    DESIGN,
    FORMATS,
    RNG,
    any_flags,
    any_history,
    any_label,
    any_tags,
    check_streams,
    flag,
    history,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.weigh import weigh

BEATS = 500


@cocotb.test()
async def weighs_each_estimate_by_its_precision(dut):
    z, s, x = (any_complex(RNG, FORMATS[name], BEATS) for name in ("z", "s", "x"))
    rho, noise = (any_values(RNG, FORMATS[name], BEATS) for name in ("rho", "noise"))
    flags, saturated = (
        (any_tags(BEATS), any_flags(BEATS), any_flags(BEATS), *any_label(BEATS)),
        any_flags(BEATS),
    )
    path = Datapath(DESIGN)
    vote = weigh(path, z, rho)
    await check_streams(
        dut,
        {"in": pack(z, rho, s, *history(*any_history(BEATS)), x, noise, *flags, saturated)},
        {"out": pack(vote.weighted, vote.rho, *flags, flag(saturated.raw | path.record.saturated))},
    )
