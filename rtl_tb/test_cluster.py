import cocotb
import numpy as np

from blocks import (
    DESIGN,
    FORMATS,
    PARALLELISM,
    PARAMETERS,
    RNG,
    USERS,
    any_tags,
    channels_of_vectors,
    check_streams,
    flag,
    lanes,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.cluster import cluster
from lamafd._bittrue.datapath import Datapath

CHANNELS = 20


def beats(**ports):
    """Each port's fields, as one dict a beat."""
    shape = np.broadcast_shapes(*(np.shape(fields[0].value) for fields in ports.values()))
    words = {
        port: pack(*(field.rearranged(lambda raw: np.broadcast_to(raw, shape)) for field in fields))
        for port, fields in ports.items()
    }
    return [dict(zip(words, beat, strict=True)) for beat in zip(*words.values(), strict=True)]


@cocotb.test()
async def votes_as_the_model_does(dut):
    antennas, per_beat = PARAMETERS["ANTENNAS"], PARALLELISM.antennas_per_beat
    channel, last = channels_of_vectors(CHANNELS)
    h = any_complex(RNG, FORMATS["h"], CHANNELS, antennas, USERS)
    y = any_complex(RNG, FORMATS["y"], len(channel), antennas)
    n0, tag = any_values(RNG, FORMATS["n0"], CHANNELS), any_tags(len(channel), 1)
    last_row = flag(np.arange(antennas)[:, None] == antennas - 1)
    last_beat = flag(last.raw & (np.arange(per_beat, antennas + 1, per_beat) == antennas))

    path = Datapath(DESIGN)
    vote = cluster(path, h[channel], y, n0[channel])
    await check_streams(
        dut,
        {
            "h": beats(h_i=lanes(USERS, h), n0_i=[n0[:, None, None]], h_last_i=[last_row]),
            "y": beats(y_i=lanes(per_beat, y), tag_i=[tag], y_last_i=[last_beat]),
        },
        {"out": pack(vote.weighted, vote.rho, tag, last, flag(0), flag(path.record.saturated))},
    )
