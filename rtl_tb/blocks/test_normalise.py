import cocotb
import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.normalise import normalise
from lamafd._spec.design import core_of
from rtl_tb.blocks.packing import any_record, in_beats, pack, picked
from rtl_tb.drivers.stimulus import any_complex, any_values
from rtl_tb.drivers.streams import DESIGN, FORMATS, PARALLELISM, RNG, USERS, check_streams

CHANNELS = 40


@cocotb.test()
async def gives_the_matrices_and_each_users_scales(dut):
    # In PD, the antennas change with the mask.
    sizes = DESIGN.cluster_sizes if core_of(DESIGN).pd else DESIGN.cluster_sizes[:1]
    lanes, word_lanes = PARALLELISM.normalise_lanes, PARALLELISM.lama_lanes
    beats, scales, matrix = [], [], []
    grams = any_complex(RNG, FORMATS["gram"], CHANNELS, USERS, USERS)
    n0s = any_values(RNG, FORMATS["n0"], CHANNELS)
    for k, antennas in enumerate(RNG.choice(sizes, CHANNELS).tolist()):
        gram, n0, label = grams[k], n0s[k], any_record("label", USERS)
        diagonal = gram.re.rearranged(lambda raw: np.einsum("uu->u", raw))  # a view
        diagonal.raw[:] = np.clip(np.abs(diagonal.raw), 0, FORMATS["gram"].max_raw)
        bad, clipped = RNG.random() < 0.1, RNG.random((USERS, -(-USERS // lanes))) < 0.1
        beats += pack(
            "gram_beat",
            gram=in_beats(lanes, gram),
            diagonal=diagonal[:, None],
            antennas=antennas,
            n0=n0,
            bad_frame=bad,
            label=picked(label, (..., None)),
            saturated=clipped,
        )

        path = Datapath(DESIGN)
        out = normalise(path, gram, n0, antennas)
        scales += pack(
            "scales",
            gain=out.gain,
            noise=out.noise,
            interference=out.interference,
            bad_frame=bad,
            label=label,
            saturated=path.record.saturated | clipped.any(axis=-1),
        )
        matrix += pack("matrix_word", a=in_beats(word_lanes, out.a), w=in_beats(word_lanes, out.w))
    await check_streams(dut, {"in": beats}, {"scales": scales, "matrix": matrix})
