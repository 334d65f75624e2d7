import cocotb
import numpy as np

from lamafd._spec.tags import CLOSING, OPENING
from rtl_tb.blocks.allocations import any_vectors, tags_of, tones_among
from rtl_tb.blocks.packing import any_record, pack
from rtl_tb.drivers.streams import BEATS, RNG, check_streams


@cocotb.test()
async def passes_the_data_on_and_sums_its_variances(dut):
    vectors = any_vectors(80)
    tones, bad = tones_among(vectors), RNG.random((len(vectors), 1)) < 0.05
    fields = {"tag": tags_of(vectors), "bad_frame": bad, "last_user": np.arange(BEATS) == BEATS - 1}
    given = any_record("fused", len(vectors), BEATS, **fields)

    totals, first = [], 0
    for n in np.flatnonzero(tones):
        own = [k for k, each in enumerate(vectors) if each.allocation == vectors[n].allocation]
        spoilt = vectors[own[0]].symbol != OPENING or bad[own].any()
        closes = vectors[n].symbol == CLOSING and vectors[n].layers > 0
        totals += pack(
            "variance_totals",
            sums=given["variance"].raw[first:n].sum(axis=0),
            vectors=n - first,
            tag=vectors[n].tag,
            bad_frame=spoilt if closes else bad[n, 0],
        )
        first = n + 1
    beats = pack("fused", **given)
    data = [beat for n, beat in enumerate(beats) if not tones[n // BEATS]]
    await check_streams(dut, {"in": beats}, {"out": data, "totals": totals})
