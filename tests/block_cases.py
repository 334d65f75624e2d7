"""The blocks that have a bench of their own."""

# A design gives the parameters of these.
DATAPATH = [
    *("gram", "mrc", "normalise", "start", "denoise", "cancel"),
    *("weigh", "fusion", "precision", "llr", "equalizer"),
]
INVERTING = ["balance", "factorise", "spread", "hold", "forward", "backward", "unbias"]
MIXING = ["match", "refine", "mix"]
# These take any sizes. Verilator's builds are slow, so it runs only the first case of each.
GENERIC = {
    "narrow": [
        {"SIGNED": signed, "IN_W": 8, "IN_F": 4, "OUT_W": width, "OUT_F": fraction}
        for signed, width, fraction in [(1, 4, 2), (0, 4, 3), (1, 9, 6), (1, 12, 4), (1, 2, -6)]
    ],
    "reciprocal": [
        {"IN_W": 11, "IN_F": 6, "OUT_W": 12, "OUT_F": 8},
        {"IN_W": 4, "IN_F": -1, "OUT_W": 8, "OUT_F": 10},
    ],
    # Five are small enough to be built of LUTs, and the last four take two DSP blocks.
    "multiply": [
        {"LEFT_W": left, "RIGHT_W": right}
        for left, right in [
            *[(5, 7), (6, 6), (8, 3), (7, 2), (2, 2), (7, 7), (25, 18)],
            *[(21, 19), (19, 25), (29, 13), (3, 26)],
        ]
    ],
    # Three multipliers a term; then four, in pairs of DSP blocks, in LUTs, and too wide to pair.
    "complex_multiply": [
        {"TERMS": terms, "LEFT_W": left, "RIGHT_W": right, "CONJUGATE": conjugate, "GAUSS": gauss}
        for terms, left, right, gauss in [
            (3, 20, 17, 1),
            (1, 20, 17, 0),
            (2, 5, 3, 0),
            (2, 20, 18, 0),
        ]
        for conjugate in (1, 0)
    ],
    "damp": [{"LANES": 1, "SIGNED": signed, "WIDTH": 5} for signed in (1, 0)],
    "fifo": [{"DEPTH": 3}, {"DEPTH": 1}, {"DEPTH": 65}],
    # Wider than the 2,048 bits at which Verilator cuts a value, unless it is told otherwise.
    "skid": [{"WIDTH": 2500}, {"WIDTH": 8}],
    "upsize": [{"COUNT": 3}, {"COUNT": 1}],
    "downsize": [{"COUNT": 2, "ITEMS": 3}, {"COUNT": 2, "ITEMS": 4}, {"COUNT": 3, "ITEMS": 1}],
    "framer": [{"BEATS": beats, "ONE_BLOCK": one} for beats in (3, 1) for one in (1, 0)],
    "replay": [{"WORDS": 3, "BANKS": 3}, {"WORDS": 4, "BANKS": 2}, {"WORDS": 1, "BANKS": 5}],
}
