import cocotb

from lamafd._bittrue.rotate import turned_back
from rtl_tb.blocks.packing import any_record, or_saturated, pack, turning_path
from rtl_tb.drivers.streams import USERS, check_streams

VECTORS = 200


@cocotb.test()
async def turns_z_back(dut):
    given = any_record("equalized", VECTORS, USERS)
    path = turning_path(given["flags"])
    z, none = turned_back(path, given["z"]), path.rotation.rearranged(lambda raw: 0 * raw)
    flags = or_saturated({**given["flags"], "rotation": none}, path.record.saturated)
    await check_streams(
        dut,
        {"in": pack("equalized", **given)},
        {"out": pack("equalized", z=z, rho=given["rho"], flags=flags)},
    )
