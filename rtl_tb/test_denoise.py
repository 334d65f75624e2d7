import cocotb

from blocks import DESIGN, FORMATS, RNG, any_flags, any_tags, check_streams, pack
from hostile import any_complex, any_values
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.denoise import denoise

BEATS = 1000


@cocotb.test()
async def gives_the_posterior_and_the_residual(dut):
    z, s, x = (any_complex(RNG, FORMATS[name], BEATS) for name in ("z", "s", "x"))
    rho, noise = (any_values(RNG, FORMATS[name], BEATS) for name in ("rho", "noise"))
    passed_on = (x, noise, any_tags(BEATS), *(any_flags(BEATS) for _ in range(3)))
    belief = denoise(Datapath(DESIGN), z, rho)
    await check_streams(
        dut,
        {"in": pack(z, rho, s, *passed_on)},
        {"out": pack(belief.s, belief.var, rho, z - s, *passed_on)},
    )
