import cocotb

from blocks import (
    DESIGN,
    FORMATS,
    NO_LABEL,
    RNG,
    USERS,
    any_flags,
    any_label,
    any_tags,
    channels_of_vectors,
    check_streams,
    flag,
    history,
    pack,
)
from hostile import any_complex, any_values
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.normalise import Normalised
from lamafd._bittrue.start import start

CHANNELS = 40


@cocotb.test()
async def scales_each_vector_by_its_own_channel(dut):
    channel, last = channels_of_vectors(CHANNELS)
    scales = [
        any_values(RNG, FORMATS[name], CHANNELS, USERS)
        for name in ("gain", "noise", "interference")
    ]
    channel_flags = [any_flags(CHANNELS, USERS) for _ in ("bad_frame", "saturated")]
    m, tag = any_complex(RNG, FORMATS["mrc"], len(channel), USERS), any_tags(len(channel), 1)
    vector_flags = [any_flags(len(channel), USERS) for _ in channel_flags]

    label = any_label(CHANNELS, USERS)

    path = Datapath(DESIGN)
    normalised = Normalised(*(scale[channel] for scale in scales), a=None, w=None)
    out = start(path, normalised, m)
    bad, saturated = (
        a.raw[channel] | b.raw for a, b in zip(channel_flags, vector_flags, strict=True)
    )
    flags = (
        tag,
        last,
        flag(bad),
        *(field[channel] for field in label),
        flag(saturated | path.record.saturated),
    )
    await check_streams(
        dut,
        {
            "scales": pack(*scales, channel_flags[0], *label, channel_flags[1]),
            "in": pack(m, tag, last, vector_flags[0], *NO_LABEL, vector_flags[1]),
        },
        {
            "out": pack(
                out.z,
                out.rho,
                out.s,
                *history(out.v, out.interference),
                out.x,
                normalised.noise,
                *flags,
            )
        },
    )
