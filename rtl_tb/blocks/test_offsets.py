import cocotb
import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.inputs import quantise_rotation
from lamafd._receiver.arithmetic import BitTrue
from lamafd._spec.tags import OPENING
from rtl_tb.blocks.allocations import any_vectors, tags_of, tones_among
from rtl_tb.blocks.packing import any_record, pack
from rtl_tb.drivers.streams import DESIGN, FORMATS, RNG, USERS, check_streams


@cocotb.test()
async def turns_data_by_its_own_opening_vector_or_flags_it(dut):
    vectors = any_vectors(60)
    tones, bad = tones_among(vectors), RNG.random((len(vectors), 1)) < 0.1
    flags = {"tag": tags_of(vectors), "bad_frame": bad}
    given = any_record("mrc_beat", len(vectors), USERS, flags=flags)
    found = any_record("offset", tones.sum(), USERS)

    steps = dict(zip(np.flatnonzero(tones), found["step"].value, strict=True))
    openings = {v.allocation: n for n, v in enumerate(vectors) if v.symbol == OPENING}
    turns, spoilt = np.zeros((len(vectors), USERS)), bad.copy()
    for n in np.flatnonzero(~tones):
        opening = openings.get(vectors[n].allocation)
        spoilt[n] |= opening is None or bad[opening]
        if opening is not None:
            turns[n] = steps[opening] * (vectors[n].symbol - vectors[n].centre)
    rotation = quantise_rotation(Datapath(DESIGN), BitTrue(dict(FORMATS)).phasor(turns, ""))
    flags = given["flags"] | {"rotation": rotation, "bad_frame": spoilt}
    await check_streams(
        dut,
        {"offsets": pack("offset", **found), "in": pack("mrc_beat", **given)},
        {"out": pack("mrc_beat", mrc=given["mrc"], flags=flags)},
    )
