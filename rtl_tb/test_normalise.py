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
from lamafd._spec.design import core_of

CHANNELS = 40


@cocotb.test()
async def gives_the_matrices_and_each_users_scales(dut):
    gram = any_complex(RNG, FORMATS["gram"], CHANNELS, USERS, USERS)
    diagonal = gram.re.rearranged(lambda raw: np.einsum("kuu->ku", raw))  # a view
    diagonal.raw[:] = np.clip(np.abs(diagonal.raw), 0, FORMATS["gram"].max_raw)
    n0, bad = any_values(RNG, FORMATS["n0"], CHANNELS), any_flags(CHANNELS, 1)
    count = PARALLELISM.normalise_lanes
    clipped = any_flags(CHANNELS, USERS, -(-USERS // count))

    label = any_label(CHANNELS, USERS)
    # In PD, the antennas change with the mask.
    antennas = RNG.choice(
        DESIGN.cluster_sizes if core_of(DESIGN).pooled else DESIGN.cluster_sizes[:1], CHANNELS
    )

    beats, scales, matrix = [], [], []
    for k, active in enumerate(antennas.tolist()):
        path, own_label = Datapath(DESIGN), [field[k] for field in label]
        out = normalise(path, gram[k], n0[k], active)
        saturated = flag(path.record.saturated | clipped.raw[k].any(axis=-1))
        by_row = (field[..., None] for field in (diagonal[k], n0[k], bad[k], *own_label))
        words = pack(*lanes(count, gram[k]), *by_row, clipped[k])
        beats += [
            {"in_i": word, "antennas_i": active % (1 << len(dut.antennas_i))} for word in words
        ]
        scales += pack(out.gain, out.noise, out.interference, bad[k], *own_label, saturated)
        matrix += pack(*lanes(PARALLELISM.lama_lanes, out.a, out.w))
    await check_streams(dut, {"in": beats}, {"scales": scales, "matrix": matrix})
