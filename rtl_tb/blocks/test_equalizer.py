import cocotb
import numpy as np

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.gram import gram
from lamafd._bittrue.top import _ALGORITHMS
from lamafd._spec.design import core_of, equalizer_of
from rtl_tb.blocks.packing import any_record, in_beats, or_saturated, pack, picked, turning_path
from rtl_tb.drivers.stimulus import any_complex, any_values
from rtl_tb.drivers.streams import (
    DESIGN,
    FORMATS,
    PARALLELISM,
    RNG,
    USERS,
    channels_of_vectors,
    check_streams,
)

CHANNELS = 20


@cocotb.test()
async def equalizes_as_the_model_does(dut):
    antennas = core_of(DESIGN).equalizer_sizes[0]
    channel, last = channels_of_vectors(CHANNELS)
    g = gram(Datapath(DESIGN), any_complex(RNG, FORMATS["h"], CHANNELS, antennas, USERS))
    n0, label = any_values(RNG, FORMATS["n0"], CHANNELS), any_record("label", CHANNELS, USERS)
    beats = pack(
        "gram_beat",
        gram=in_beats(PARALLELISM.normalise_lanes, g),
        diagonal=g.re.rearranged(lambda raw: np.einsum("kuu->ku", raw)[..., None]),
        antennas=antennas,
        n0=n0[:, None, None],
        bad_frame=False,
        label=picked(label, (..., None)),
        saturated=False,
    )
    m = any_record("mrc_beat", len(channel), USERS, flags={"last": last, "saturated": False})

    path, label = turning_path(m["flags"]), picked(label, channel)
    model = _ALGORITHMS[equalizer_of(DESIGN).algorithm]
    z, rho = model(path, g[channel], m["mrc"], n0[channel], label["modulation"], antennas)
    flags = or_saturated({**m["flags"], "label": label}, path.record.saturated)
    await check_streams(
        dut,
        {"gram": beats, "mrc": pack("mrc_beat", **m)},
        {"out": pack("equalized", z=z, rho=rho, flags=flags)},
    )
