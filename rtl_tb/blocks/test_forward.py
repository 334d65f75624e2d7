import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.solve import forward
from rtl_tb.blocks.factors import any_factors, factor_words, of_vectors
from rtl_tb.blocks.packing import any_record, or_saturated, pack
from rtl_tb.drivers.streams import DESIGN, USERS, channels_of_vectors, check_streams

CHANNELS = 40


@cocotb.test()
async def multiplies_each_vector_by_its_own_factor(dut):
    index, last = channels_of_vectors(CHANNELS)
    channel, factor, notes = any_factors(CHANNELS)
    m = any_record("mrc_beat", len(index), USERS, flags={"last": last})

    path = Datapath(DESIGN, joins=False)  # backward spreads a row's saturation over all users
    quotient = forward(path, of_vectors(factor, index), channel.exponent[index], m["mrc"])
    rows = pack("divided", quotient=quotient, flags=or_saturated(m["flags"], path.record.saturated))
    await check_streams(
        dut, {"factor": factor_words(factor, notes), "in": pack("mrc_beat", **m)}, {"out": rows}
    )
