import cocotb
from cocotb.triggers import FallingEdge

from rtl_tb.drivers.bench import known, reset, start_clock
from rtl_tb.drivers.pauses import pauses
from rtl_tb.drivers.streams import PARAMETERS, RNG


@cocotb.test()
async def repeats_each_frame_until_it_is_released(dut):
    words, depth = PARAMETERS["WORDS"], PARAMETERS["WORDS"] * PARAMETERS["BANKS"]
    dut.in_valid_i.value = dut.read_i.value = 0
    start_clock(dut.clk_i)
    await reset(dut.clk_i, dut.rst_i, active=1)

    stored, word, due, levels = [], 0, None, set()
    writer_idles, reader_idles = pauses("writer", run=2), pauses("reader")
    for _ in range(5000):
        await FallingEdge(dut.clk_i)
        levels.add(len(stored))
        status = [
            known(port) for port in (dut.in_ready_o, dut.available_o, dut.first_o, dut.last_o)
        ]
        assert status == [len(stored) < depth, word < len(stored), word == 0, word == words - 1]
        assert due is None or known(dut.data_o) == due

        dut.in_i.value = data = int(RNG.integers(1 << len(dut.in_i)))
        dut.in_valid_i.value = valid = not next(writer_idles)
        dut.read_i.value = read = not next(reader_idles) and word < len(stored)
        dut.release_i.value = release = bool(RNG.integers(2))
        if valid and len(stored) < depth:
            stored.append(data)
        if read:
            due, word = stored[word], (word + 1) % words
            stored = stored[words:] if word == 0 and release else stored
    assert levels == set(range(depth + 1))
