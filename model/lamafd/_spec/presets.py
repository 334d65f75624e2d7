"""The designs that have a name."""

from typing import Any

_MASSIVE = {"antennas": 128, "users": 8, "clusters": 4}
PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {"equalizer": "lama", "vectors_per_channel": 1},
    "tiny": {"antennas": 8, "users": 2, "clusters": 2, "iterations": 2, "vectors_per_channel": 2},
    "fpga2017": {**_MASSIVE, "equalizer": "lama", "iterations": 3, "vectors_per_channel": 1},
    "fpga2014": {
        **_MASSIVE,
        "modulation": "64qam",
        "equalizer": "lmmse",
        "architecture": "pd",
        "vectors_per_channel": 1,
    },
    "nr40": {**_MASSIVE, "modulation": "64qam", "iterations": 5},
    "nr100": {
        "antennas": 64,
        "users": 8,
        "clusters": 2,
        "modulation": "256qam",
        "equalizer": "lama-lmmse",
        "architecture": "pd",
        "link": "compact",
        "vectors_per_channel": 12,
    },
}
PRESETS["pusch100"] = PRESETS["nr100"] | {"input": "grid", "prbs": 273}

# A preset keeps these wherever they fit its other keys.
HARDWARE = {
    "fpga2017": {"normalise_lanes": 4, "lama_lanes": 4},  # 2 keep the rate, with more latency
    "nr40": {"antennas_per_beat": 4},
    "nr100": {"antennas_per_beat": 8, "users_per_beat": 2},
    "pusch100": {"antennas_per_beat": 8, "users_per_beat": 2, "gram_rows": 6, "lut_products": 64},
}


def _formats(text: str) -> dict[str, str]:
    return dict(entry.split("=") for entry in text.split())


# Found by searches, as docs/synthesis.md says. They hold for the preset's own system only.
EXPLORED_FORMATS = {
    "nr100": _formats("""
        h=s15/13 y=s15/12 n0=u12/14 gram=s23/17 mrc=s23/16 shift=u3/0 loading=u15/15 factor=s20/17
        ratio=s17/14 pivot_index=u6/6 pivot_reciprocal=u14/14 rough=s5/3 energy=u5/4 spread=u9/2
        shortfall=u14/14 unbias=u8/6 scaled=s17/12 forward=s17/13 quotient=s14/8 biased=s11/9
        gain=u16/11 a=s14/10 w=u11/5 noise=u16/16 x=s15/10 interference=u19/13 z=s12/9 tau=u18/16
        rho=u16/0 magnitude=u7/6 log_rho=u4/0 s=s11/9 var=u4/8 excess=u15/16 share=u6/6
        weighted=s19/1 numerator=s12/9 variance=u16/16 llr=s6/2 reciprocal_index=u8/8
        reciprocal=u10/10 link_gram=s14/13 link_mrc=s13/12 link_exponent=u3/0
    """),
    "pusch100": _formats("""
        whitening=u6/6 h=s17/15 y=s14/12 n0=u2/13 gram=s23/21 mrc=s22/19 shift=u3/0 loading=u12/12
        factor=s17/14 ratio=s15/12 pivot_index=u8/8 pivot_reciprocal=u13/13 rough=s6/4 energy=u11/10
        spread=u13/8 shortfall=u14/14 unbias=u14/6 scaled=s17/14 forward=s20/17 quotient=s16/12
        biased=s13/10 gain=u24/8 a=s14/10 w=u12/6 noise=u22/15 x=s15/9 interference=u19/13 z=s19/11
        tau=u22/13 rho=u20/9 magnitude=u7/6 log_rho=u4/0 s=s11/9 var=u6/8 excess=u15/14 share=u5/4
        weighted=s22/7 numerator=s15/8 variance=u21/13 llr=s8/4 reciprocal_index=u10/10
        reciprocal=u11/11 link_gram=s12/11 link_mrc=s12/11 link_exponent=u4/0
    """),
    "fpga2014": _formats("""
        h=s11/10 y=s11/9 n0=u12/15 gram=s22/16 mrc=s20/13 shift=u3/0 loading=u16/17 factor=s22/19
        ratio=s15/12 pivot_index=u6/6 pivot_reciprocal=u11/11 rough=s5/3 energy=u5/5 spread=u9/2
        shortfall=u15/15 unbias=u12/10 scaled=s17/12 forward=s16/12 quotient=s14/9 biased=s11/9
        z=s12/9 tau=u17/15 rho=u16/1 weighted=s18/1 numerator=s11/8 variance=u15/15 llr=s5/1
        reciprocal_index=u8/8 reciprocal=u11/11
    """),
    "fpga2017": _formats("""
        h=s5/6 y=s7/5 n0=u13/14 gram=s11/11 mrc=s12/11 gain=u2/-1 a=s5/6 w=u10/14 noise=u6/5
        x=s11/8 interference=u8/10 b=u2/4 v=s8/10 z=s10/7 tau=u13/11 rho=u7/5 magnitude=u4/4
        log_rho=u4/1 s=s3/2 var=u3/4 weighted=s19/6 numerator=s14/10 variance=u8/8 llr=s7/2
        reciprocal_index=u6/6 reciprocal=u8/8
    """),
    "nr40": _formats("""
        h=s8/9 y=s12/10 n0=u16/18 gram=s14/13 mrc=s14/12 gain=u13/9 a=s11/10 w=u7/9 noise=u15/14
        x=s14/11 interference=u15/14 b=u7/9 v=s11/11 z=s14/11 tau=u15/14 rho=u14/6 magnitude=u5/5
        log_rho=u4/0 s=s9/7 var=u11/12 weighted=s16/6 numerator=s14/11 variance=u17/17 llr=s7/2
        reciprocal_index=u8/8 reciprocal=u11/11
    """),
}
