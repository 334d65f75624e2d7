import cocotb
import numpy as np

from lamafd._bittrue.fixed import where
from lamafd._receiver.offsets import send_offsets
from rtl_tb.blocks.allocations import any_vectors, tags_of, tones_among
from rtl_tb.blocks.packing import any_record, pack, picked
from rtl_tb.drivers.streams import DESIGN, USERS, check_streams


@cocotb.test()
async def puts_each_step_in_the_place_of_z(dut):
    vectors = any_vectors(60)
    tones = tones_among(vectors)
    given = any_record("equalized", len(vectors), USERS, flags={"tag": tags_of(vectors)})
    found, chosen = any_record("offset", len(vectors), USERS), np.repeat(tones[:, None], USERS, 1)
    sent = pack(
        "equalized",
        z=where(chosen, send_offsets(DESIGN, found["step"]), given["z"]),
        rho=where(chosen, found["weight"], given["rho"]),
        flags=given["flags"] | {"saturated": given["flags"]["saturated"] & ~chosen},
    )
    inputs = {"offsets": pack("offset", **picked(found, tones)), "in": pack("equalized", **given)}
    await check_streams(dut, inputs, {"out": sent})
