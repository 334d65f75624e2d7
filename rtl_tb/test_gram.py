import cocotb
import numpy as np

from blocks import (
    DESIGN,
    FORMATS,
    PARALLELISM,
    PARAMETERS,
    RNG,
    USERS,
    any_flags,
    any_label,
    check_streams,
    flag,
    lanes,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Fixed, narrow
from lamafd._bittrue.gram import gram
from lamafd._spec.design import core_of
from lamafd._spec.frames import MODULATION

CHANNELS = 30


@cocotb.test()
async def gives_the_rows_of_the_gram_matrix(dut):
    h = any_complex(RNG, FORMATS["h"], CHANNELS, PARAMETERS["ANTENNAS"], USERS)
    n0, bad = any_values(RNG, FORMATS["n0"], CHANNELS, 1, 1), any_flags(CHANNELS, 1, 1)
    g, exact = gram(Datapath(DESIGN), h), h.hermitian_times(h)
    clipped = narrow(exact.re, g.format)[1] | narrow(exact.im, g.format)[1]
    count = PARALLELISM.normalise_lanes
    saturated = np.any([lane.raw for lane in lanes(count, flag(clipped))], axis=0)
    diagonal = g.re.rearranged(lambda raw: np.einsum("kuu->ku", raw)[..., None])
    asked, (_, number) = (
        Fixed(RNG.integers(0, 4, (CHANNELS, USERS)), MODULATION),
        any_label(CHANNELS, 1, 1),
    )
    modulation = asked.rearranged(lambda raw: np.minimum(raw, core_of(DESIGN).constellation.code))
    await check_streams(
        dut,
        {"in": pack(*lanes(USERS, h), n0, *lanes(USERS, asked[:, None]), number, bad)},
        {
            "out": pack(
                *lanes(count, g), diagonal, n0, bad, modulation[..., None], number, flag(saturated)
            )
        },
    )
