import cocotb
import numpy as np

from lamafd._receiver.report import mean_of
from lamafd._spec.receiver.root import VECTOR_COUNT_WIDTH
from lamafd._spec.tags import ALLOCATION_WIDTH, CLOSING, OPENING, SUBCARRIER_WIDTH, SYMBOL_WIDTH
from rtl_tb.blocks.allocations import any_vectors, tags_of
from rtl_tb.blocks.packing import any_record, in_beats, pack
from rtl_tb.drivers.streams import DESIGN, FORMATS, PARALLELISM, RNG, USERS, check_streams


@cocotb.test()
async def reports_each_layer_of_a_closing_vector(dut):
    tones = [each for each in any_vectors(40) if each.symbol in (OPENING, CLOSING)]
    found, bad = any_record("offset", len(tones), USERS), RNG.random((len(tones), 1)) < 0.2
    counts = RNG.integers(1 << RNG.integers(1, VECTOR_COUNT_WIDTH + 1, (len(tones), 1)))
    sums = RNG.integers(counts * FORMATS["variance"].max_raw + 1, size=(len(tones), USERS))
    means, steps, reported = mean_of(DESIGN, sums, counts).raw, found["step"].raw, []
    for n, tone in enumerate(tones):
        opened, heard = n > 0 and tones[n - 1].symbol == OPENING, tone.layers > 0
        owner = divmod(tone.tag >> (SYMBOL_WIDTH + SUBCARRIER_WIDTH), 1 << ALLOCATION_WIDTH)
        layers = np.arange(max(tone.layers, 1))
        reported += (tone.symbol == CLOSING) * pack(
            "measurement",
            slot_sequence=owner[0],
            allocation=owner[1],
            layer=layers,
            no_layer=not heard,
            delay_step=steps[n, layers] * heard,
            frequency_step=steps[n - 1, layers] * (heard and opened),
            mean_variance=means[n, layers] * heard,
            bad_frame=bad[n],
            last=(layers == layers[-1]) & tone.ends_slot,
        )
    sums = in_beats(PARALLELISM.users_per_beat, sums)
    totals = pack("variance_totals", sums=sums, vectors=counts, tag=tags_of(tones), bad_frame=bad)
    await check_streams(dut, {"offsets": pack("offset", **found), "in": totals}, {"out": reported})
