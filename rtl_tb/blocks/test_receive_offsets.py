import cocotb

from lamafd._receiver.offsets import receive_offsets
from rtl_tb.blocks.allocations import any_vectors, tags_of, tones_among
from rtl_tb.blocks.packing import any_record, pack
from rtl_tb.drivers.streams import BEATS, DESIGN, USERS, check_streams


@cocotb.test()
async def reads_each_step_from_z(dut):
    vectors = any_vectors(60)
    given = any_record("fused", len(vectors), BEATS, tag=tags_of(vectors))
    z = given["z"][tones_among(vectors)].rearranged(lambda raw: raw.reshape(len(raw), -1))
    found = pack("offset", step=receive_offsets(DESIGN, z[:, :USERS]), weight=0)
    beats = pack("fused", **given)
    await check_streams(dut, {"in": beats}, {"out": beats, "offsets": found})
