import cocotb
import numpy as np

from blocks import (
    DESIGN,
    FORMATS,
    NO_LABEL,
    PARALLELISM,
    RNG,
    USERS,
    any_label,
    any_tags,
    channels_of_vectors,
    check_streams,
    flag,
    lanes,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.gram import gram
from lamafd._bittrue.top import vote as vote_of

CHANNELS = 20


@cocotb.test()
async def votes_as_the_model_does(dut):
    antennas = DESIGN.cluster_sizes[0]
    channel, last = channels_of_vectors(CHANNELS)
    g = gram(Datapath(DESIGN), any_complex(RNG, FORMATS["h"], CHANNELS, antennas, USERS))
    diagonal = g.re.rearranged(lambda raw: np.einsum("kuu->ku", raw))
    n0, label = any_values(RNG, FORMATS["n0"], CHANNELS), any_label(CHANNELS, USERS)
    m, tag = any_complex(RNG, FORMATS["mrc"], len(channel), USERS), any_tags(len(channel), 1)

    path = Datapath(DESIGN)
    vote = vote_of(path, g[channel], m, n0[channel], label[0].raw[channel], antennas)
    by_row = (field[..., None] for field in (diagonal, n0[:, None], flag(0), *label, flag(0)))
    flags = (tag, last, flag(0), *(field[channel] for field in label), flag(path.record.saturated))
    dut.antennas_i.value = antennas % (1 << len(dut.antennas_i))
    await check_streams(
        dut,
        {
            "gram": pack(*lanes(PARALLELISM.normalise_lanes, g), *by_row),
            "mrc": pack(m, tag, last, flag(0), *NO_LABEL, flag(0)),
        },
        {"out": pack(vote.weighted, vote.rho, *flags)},
    )
