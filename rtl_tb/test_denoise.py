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
    history,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import denoise
from lamafd._bittrue.start import Estimate

BEATS = 2000


@cocotb.test()
async def gives_the_posterior_and_the_residual(dut):
    z, s, x = (any_complex(RNG, FORMATS[name], BEATS) for name in ("z", "s", "x"))
    rho, noise = (any_values(RNG, FORMATS[name], BEATS) for name in ("rho", "noise"))
    old, label = any_history(BEATS), any_label(BEATS)
    flags = (any_tags(BEATS), any_flags(BEATS), any_flags(BEATS), *label, any_flags(BEATS))
    passed_on = (*history(*old), x, noise, *flags)
    belief = denoise(Datapath(DESIGN), Estimate(x, s, z, rho, *old), label[0].raw)
    await check_streams(
        dut,
        {"in": pack(z, rho, s, *passed_on)},
        {"out": pack(belief.s, belief.var, rho, z - s, *passed_on)},
    )
