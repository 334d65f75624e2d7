import cocotb

from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._receiver.offsets import offset_angles
from rtl_tb.blocks.allocations import any_vectors, tags_of, tones_among
from rtl_tb.blocks.packing import any_record, pack
from rtl_tb.drivers.streams import DESIGN, RNG, USERS, check_streams


@cocotb.test()
async def gives_the_angle_of_each_tone(dut):
    vectors = any_vectors(60)
    given = any_record("mrc_beat", len(vectors), USERS, flags={"tag": tags_of(vectors)})
    m = given["mrc"]
    shifts = RNG.integers(m.format.width, size=m.re.raw.shape)
    heard = RNG.random(shifts.shape) < 0.9
    given["mrc"] = Complex(*(Fixed((p.raw >> shifts) * heard, m.format) for p in (m.re, m.im)))
    found = offset_angles(DESIGN, given["mrc"][tones_among(vectors)])
    beats = pack("mrc_beat", **given)
    await check_streams(
        dut, {"in": beats}, {"out": beats, "offsets": pack("offset", **vars(found))}
    )
