import cocotb

from lamafd._bittrue.denoise import posterior
from lamafd._bittrue.lama_lmmse import refine
from lamafd._bittrue.normalise import Normalised
from rtl_tb.blocks.packing import any_record, in_beats, pack, turning_path
from rtl_tb.drivers.stimulus import any_complex, any_values
from rtl_tb.drivers.streams import (
    FORMATS,
    PARALLELISM,
    RNG,
    USERS,
    channels_of_vectors,
    check_streams,
)

CHANNELS = 40


@cocotb.test()
async def cancels_with_each_vectors_own_matrices(dut):
    channel, last = channels_of_vectors(CHANNELS)
    a = any_complex(RNG, FORMATS["a"], CHANNELS, USERS, USERS)
    w = any_values(RNG, FORMATS["w"], CHANNELS, USERS, USERS)
    matched = any_record("matched", len(channel), USERS)
    first = any_record("linear", len(channel), USERS, flags={"last": last})

    path, modulation = turning_path(first["flags"]), first["flags"]["label"]["modulation"]
    belief = posterior(path, first["z"], first["rho"], modulation)
    own = Normalised(None, matched["noise"], None, a[channel], w[channel])
    second = refine(path, own, matched["x"], belief)
    users = pack(
        "refined",
        z=first["z"],
        tau=first["tau"],
        cancelled=second.z,
        excess=second.excess,
        noise=second.noise,
        unusable=second.unusable | matched["unusable"],
        flags=first["flags"],
    )
    lanes = PARALLELISM.lama_lanes
    inputs = {
        "matrix": pack("matrix_word", a=in_beats(lanes, a), w=in_beats(lanes, w)),
        "matched": pack("matched", **matched),
        "in": pack("linear", **first),
    }
    await check_streams(dut, inputs, {"out": users})
