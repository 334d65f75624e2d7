import cocotb
import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import narrow
from lamafd._bittrue.gram import gram
from lamafd._spec.design import core_of
from rtl_tb.blocks.packing import any_record, in_beats, pack
from rtl_tb.drivers.stimulus import any_complex
from rtl_tb.drivers.streams import (
    DESIGN,
    FORMATS,
    PARALLELISM,
    PARAMETERS,
    RNG,
    USERS,
    check_streams,
)

CHANNELS = 30


@cocotb.test()
async def gives_the_rows_of_the_gram_matrix(dut):
    core, antennas = core_of(DESIGN), PARAMETERS["ANTENNAS"]
    h = any_complex(RNG, FORMATS["h"], CHANNELS, antennas, USERS)
    asked = RNG.integers(0, 4, (CHANNELS, 1, USERS))
    rows = any_record("row", CHANNELS, 1, h=h, header={"modulations": asked})

    g, exact = gram(Datapath(DESIGN), h), h.hermitian_times(h)
    clipped = narrow(exact.re, g.format)[1] | narrow(exact.im, g.format)[1]
    beats = pack(
        "gram_beat",
        gram=in_beats(PARALLELISM.normalise_lanes, g),
        diagonal=g.re.rearranged(lambda raw: np.einsum("kuu->ku", raw)[..., None]),
        antennas=antennas if core.pd and not core.tracked else 0,
        n0=rows["header"]["n0"][..., None],
        bad_frame=rows["bad_frame"][..., None],
        label={
            "modulation": np.minimum(asked, core.constellation.code).swapaxes(1, 2),
            "number": rows["header"]["number"][..., None],
        },
        saturated=in_beats(PARALLELISM.normalise_lanes, clipped).any(axis=-1),
    )
    corrections = pack("corrections", p=(h.re.raw * h.im.raw).sum(axis=1))
    await check_streams(
        dut, {"in": pack("row", **rows)}, {"out": beats, "corrections": corrections}
    )
