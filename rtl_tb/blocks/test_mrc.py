import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.mrc import mrc
from rtl_tb.blocks.packing import any_record, in_beats, pack
from rtl_tb.drivers.stimulus import any_complex
from rtl_tb.drivers.streams import (
    DESIGN,
    FORMATS,
    PARALLELISM,
    PARAMETERS,
    RNG,
    channels_of_vectors,
    check_streams,
)

CHANNELS = 30


@cocotb.test()
async def combines_each_vector_with_its_own_channel(dut):
    antennas = PARAMETERS["ANTENNAS"]
    channel, last = channels_of_vectors(CHANNELS)
    rows = any_record("row", CHANNELS, antennas)
    y = any_complex(RNG, FORMATS["y"], len(channel), antennas)
    beats = in_beats(PARALLELISM.antennas_per_beat, y)
    samples = any_record("samples", len(channel), 1, y=beats, last=last)

    path, h = Datapath(DESIGN), rows["h"]
    m = mrc(path, h[channel], y)
    flags = {name: samples[name] for name in ("tag", "last", "bad_frame")}
    flags |= {"label": {"modulation": 0, "number": 0}, "saturated": path.record.saturated}
    await check_streams(
        dut,
        {
            "h": pack("row", **rows),
            "corrections": pack("corrections", p=(h.re.raw * h.im.raw).sum(axis=1)),
            "y": pack("samples", **samples),
        },
        {"out": pack("mrc_beat", PARALLELISM.link_users, mrc=m, flags=flags)},
    )
