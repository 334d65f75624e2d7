import cocotb

from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.solve import backward
from rtl_tb.blocks.factors import any_factors, factor_words, of_vectors
from rtl_tb.blocks.packing import any_record, or_saturated, pack
from rtl_tb.drivers.streams import DESIGN, USERS, channels_of_vectors, check_streams

CHANNELS = 40


@cocotb.test()
async def sums_down_the_columns_and_spreads_each_rows_flag(dut):
    index, last = channels_of_vectors(CHANNELS)
    channel, factor, notes = any_factors(CHANNELS)
    rows = any_record("divided", len(index), USERS, flags={"last": last})

    path = Datapath(DESIGN)
    biased = backward(path, of_vectors(factor, index), channel.exponent[index], rows["quotient"])
    saturated = path.record.saturated | rows["flags"]["saturated"].any(axis=-1, keepdims=True)
    users = pack("solved", biased=biased, flags=or_saturated(rows["flags"], saturated))
    await check_streams(
        dut, {"factor": factor_words(factor, notes), "in": pack("divided", **rows)}, {"out": users}
    )
