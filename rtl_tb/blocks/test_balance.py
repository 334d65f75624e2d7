import cocotb
import numpy as np

from lamafd._bittrue.balance import balance
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import where
from rtl_tb.blocks.factors import ANTENNAS, INVERSE, any_grams, notes_of, triangle, wild_entries
from rtl_tb.blocks.packing import any_record, in_beats, pack, picked
from rtl_tb.drivers.stimulus import any_complex
from rtl_tb.drivers.streams import DESIGN, PARALLELISM, RNG, USERS, check_streams

CHANNELS = 60


@cocotb.test()
async def scales_the_lower_triangle_and_passes_g_on(dut):
    gram, n0 = any_grams(CHANNELS)
    wild = any_complex(RNG, gram.format, CHANNELS, USERS, USERS)
    gram = where(wild_entries(CHANNELS) & ~np.eye(USERS, dtype=bool), wild, gram)
    rows = any_record("gram_beat", CHANNELS, USERS)
    beats = in_beats(PARALLELISM.normalise_lanes, gram)
    clipped = RNG.random(beats.re.raw.shape[:-1]) < 0.02
    given = picked(rows, (..., None)) | {
        "gram": beats,
        "diagonal": gram.re.rearranged(lambda raw: np.einsum("kuu->ku", raw)[..., None]),
        "n0": n0[:, None, None],
    }

    path = Datapath(DESIGN)
    out = balance(path, gram, n0, ANTENNAS)
    saturated = clipped.any(axis=(1, 2))[:, None] | path.record.saturated
    words = triangle(
        "balanced_word",
        INVERSE.factor_lanes,
        out.matrix,
        note=notes_of(out, bad_frame=rows["bad_frame"], label=rows["label"]),
        saturated=np.broadcast_to(saturated, (CHANNELS, USERS)),
    )
    # `saturated` is the top bit, and counts only on a channel's last word.
    below_flag, count = (1 << len(dut.out_o) - 1) - 1, len(words) // CHANNELS
    await check_streams(
        dut,
        {"in": pack("gram_beat", **given | {"saturated": clipped})},
        {"out": words, "copy": pack("gram_beat", **given | {"saturated": False})},
        compared={"out": [-1 if n % count == count - 1 else below_flag for n in range(len(words))]},
    )
