import cocotb

from lamafd._bittrue.denoise import denoise
from lamafd._bittrue.start import Estimate
from rtl_tb.blocks.packing import any_record, pack, turning_path
from rtl_tb.drivers.streams import check_streams

BEATS = 2000


@cocotb.test()
async def gives_the_posterior_and_the_residual(dut):
    given = any_record("estimate", BEATS)
    estimate = Estimate(given["x"], given["s"], given["z"], given["rho"], **given["history"])
    out = denoise(turning_path(given["flags"]), estimate, given["flags"]["label"]["modulation"])
    passed_on = {name: given[name] for name in ("rho", "history", "x", "noise", "flags")}
    beliefs = pack(
        "belief", s=out.s, variance=out.var, residual=estimate.z - estimate.s, **passed_on
    )
    await check_streams(dut, {"in": pack("estimate", **given)}, {"out": beliefs})
