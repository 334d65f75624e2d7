import cocotb

from rtl_tb.drivers.streams import PARAMETERS, RNG, check_streams


@cocotb.test()
async def packs_whole_words_and_fills_short_ones(dut):
    width, count = len(dut.in_i), PARAMETERS["COUNT"]
    beats, words = [], []
    for length in RNG.integers(1, count + 1, 500):
        items = RNG.integers(0, 1 << width, length).tolist()
        beats += [{"in_i": item, "in_last_i": 0} for item in items]
        beats[-1]["in_last_i"] = int(length < count or RNG.integers(2))
        words.append(sum(item << lane * width for lane, item in enumerate(items)))
    await check_streams(dut, {"in": beats}, {"out": words})
