import cocotb

from rtl_tb.drivers.streams import PARAMETERS, RNG, check_streams


@cocotb.test()
async def gives_whole_blocks_from_frames_of_any_length(dut):
    width, head_width, size = len(dut.in_i), len(dut.in_head_i), PARAMETERS["BEATS"]
    beats, words = [], []
    for length in RNG.integers(1, 3 * size + 1, 200).tolist():
        data, heads = (RNG.integers(0, 1 << bits, length).tolist() for bits in (width, head_width))
        beats += [
            {"in_i": data[i], "in_head_i": heads[i], "in_last_i": int(i == length - 1)}
            for i in range(length)
        ]
        kept = size if PARAMETERS["ONE_BLOCK"] else -(-length // size) * size
        for i in range(kept):
            bad, last = i >= length or i == kept - 1 < length - 1, i >= length - 1
            flags = {"out_bad_frame_o": int(bad), "out_last_o": int(last)}
            word = data[i] if i < length else 0
            words.append({"out_o": word, "out_head_o": heads[i - i % size], **flags})
    await check_streams(dut, {"in": beats}, {"out": words})
