import cocotb

from rtl_tb.drivers.streams import PARAMETERS, RNG, check_streams


@cocotb.test()
async def gives_each_frames_items_and_drops_the_spare_ones(dut):
    width, count, length = len(dut.out_o), PARAMETERS["COUNT"], PARAMETERS["ITEMS"]
    frames = RNG.integers(0, 1 << width, (200, -(-length // count) * count))
    words = [
        sum(item << lane * width for lane, item in enumerate(word))
        for word in frames.reshape(-1, count).tolist()
    ]
    await check_streams(dut, {"in": words}, {"out": frames[:, :length].ravel().tolist()})
