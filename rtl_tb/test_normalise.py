import cocotb
import numpy as np

from blocks import (
    DESIGN,
    FORMATS,
    PARALLELISM,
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
from lamafd._bittrue.normalise import normalise

CHANNELS = 40


@cocotb.test()
async def gives_the_matrices_and_each_users_scales(dut):
    gram = any_complex(RNG, FORMATS["gram"], CHANNELS, USERS, USERS)
    diagonal = gram.re.rearranged(lambda raw: np.einsum("kuu->ku", raw))  # a view
    diagonal.raw[:] = np.clip(np.abs(diagonal.raw), 0, FORMATS["gram"].max_raw)
    n0, bad = any_values(RNG, FORMATS["n0"], CHANNELS), any_flags(CHANNELS, 1)
    count = PARALLELISM.normalise_lanes
    clipped = any_flags(CHANNELS, USERS, -(-USERS // count))

    label, antennas = any_label(CHANNELS, USERS), DESIGN.cluster_sizes[0]

    path = Datapath(DESIGN)
    out = normalise(path, gram, n0, antennas)
    saturated = flag(path.record.saturated | clipped.raw.any(axis=-1))
    by_row = (field[..., None] for field in (diagonal, n0[:, None], bad, *label))
    dut.antennas_i.value = antennas % (1 << len(dut.antennas_i))
    await check_streams(
        dut,
        {"in": pack(*lanes(count, gram), *by_row, clipped)},
        {
            "scales": pack(out.gain, out.noise, out.interference, bad, *label, saturated),
            "matrix": pack(*lanes(PARALLELISM.lama_lanes, out.a, out.w)),
        },
    )
