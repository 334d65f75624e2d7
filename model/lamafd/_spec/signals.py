"""The named signals of the datapath."""

from collections.abc import Mapping
from dataclasses import dataclass

from lamafd._spec.formats import Format

MIN_WIDTH = 2
MAX_WIDTH = 24  # any sum of products then fits the model's 64-bit integers
GRID_WIDTH = 27  # a DSP48E2's wider input, for powers that span 75 dB
MAX_EXACT_WIDTH = 63
COARSE_OCTAVES = 4  # below a pivot of 2^-4, `ratio` stands for 2^4 times its value

# The formats of constants.
DAMPING = Format(False, 9, 8)
LLR_CONSTANT = Format(False, 12, 10)


@dataclass(frozen=True)
class Signal:
    """A value that is rounded somewhere in the datapath."""

    meaning: str
    signed: bool
    flagged: bool = False  # its saturation is a fault, and raises the `saturated` flag
    table_address: bool = False  # its width sets a table's size, so `word_length` leaves it alone
    whole: bool = False  # it counts octaves
    mantissa: bool = False  # it has fraction bits only
    most_bits: int = MAX_WIDTH
    follows_snr: bool = False  # with input = "grid", where N0 is fixed

    def widest(self, grid: bool) -> int:
        return GRID_WIDTH if grid and self.follows_snr else self.most_bits


WORD = Format(True, 16, 15)  # a sample of the grid, as a share of full scale
GAIN_SHIFT_WIDTH = 4  # a PRB's gain spans so many bits' octaves, above the least
LEAST_GAIN_OCTAVE = -6  # which suits noise at full scale. The most suits noise of one LSB
_SQUARED = 18  # the most bits of a value whose squares the estimator adds up

# The cluster's own channel estimator, with input = "grid".
RECEIVER_SIGNALS = {
    "sample": Signal(
        "a grid sample's mantissa in the slot buffer", True, mantissa=True, most_bits=WORD.width
    ),
    "pair": Signal(
        "the mean of two neighbouring pilots' estimates", True, mantissa=True, most_bits=_SQUARED
    ),
    "correlation": Signal("of such pairs, over their energy", True),
    "angle": Signal("of a correlation, in turns", True, mantissa=True),
    "phase_step": Signal("turns for each subcarrier, or each symbol", True, mantissa=True),
    "phase_index": Signal(
        "a phasor's table address in a quarter turn", False, table_address=True, mantissa=True
    ),
    "phasor": Signal("that table's entry", True),
    "calibration": Signal("the gain that makes a filter's estimate unbiased", False),
    "weight": Signal("a phasor times a gain, for a pilot in the mean or for an entry of H", True),
    "averaged": Signal("that mean, with the delay taken out", True),
    "coefficient": Signal("of the Wiener filters", True),
    "polynomial": Signal("a filter's output: the differences of a cubic over a PRB", True),
    "filtered": Signal("that cubic at a subcarrier", True),
    "pilot_residual": Signal("a pilot less what the estimates explain", True, most_bits=_SQUARED),
    "prb_noise": Signal(
        "the mantissa that addresses the logarithm of a PRB's power",
        False,
        table_address=True,
        mantissa=True,
    ),
    "whitening": Signal("the mantissa of a PRB's gain", False, mantissa=True),
}
SIGNALS = RECEIVER_SIGNALS | {
    "h": Signal("channel entry, input", True),
    "y": Signal("receive sample, input", True),
    "n0": Signal("noise power, input", False),
    "gram": Signal("G = Hᴴ H", True, flagged=True, follows_snr=True),
    "mrc": Signal("m = Hᴴ y", True, flagged=True, follows_snr=True),
    "shift": Signal("a user's scale, in octaves above the least", False, whole=True),
    "loading": Signal("N0 on a user's scale", False, flagged=True),
    "factor": Signal("the scaled G + N0 I, as it turns into L⁻¹", True, flagged=True),
    "ratio": Signal("the multiple of the pivot's row that a row loses", True, flagged=True),
    "pivot_index": Signal(
        "the table address of a pivot's reciprocal", False, table_address=True, mantissa=True
    ),
    "pivot_reciprocal": Signal("the mantissa of a pivot's reciprocal", False, mantissa=True),
    "rough": Signal("L⁻¹ with fewer bits, for the variances", True),
    "energy": Signal("|L⁻¹|²", False),
    "spread": Signal("diag(K), on the factor's scale", False),
    "shortfall": Signal("N0 diag(K), and L-MMSE's μ = 1 − N0 diag(K)", False),
    "unbias": Signal("1/μ. Its largest value marks a user who is not heard", False),
    "scaled": Signal("m on the factor's scale", True, flagged=True),
    "forward": Signal("L⁻¹ m", True, flagged=True),
    "quotient": Signal("L⁻¹ m over the pivots", True, flagged=True),
    "biased": Signal("K m", True, flagged=True),
    "gain": Signal("1/d", False, flagged=True, follows_snr=True),
    "a": Signal("A = I − G/d", True, flagged=True),
    "w": Signal("W, the weights of the variances", False, flagged=True),
    "noise": Signal("N0/d", False, flagged=True),
    "x": Signal("m/d", True, flagged=True),
    "interference": Signal("W var", False, flagged=True),
    "b": Signal("Onsager factor", False),
    "v": Signal("Onsager term", True, flagged=True),
    "z": Signal("symbol estimate, output", True, flagged=True),
    "tau": Signal("error variance of z in a cluster", False, flagged=True),
    "rho": Signal("precision, 1/τ", False),
    "magnitude": Signal("|z|, half of the denoiser's table address", False, table_address=True),
    "log_rho": Signal("log2(16 ρ), the other half", False, table_address=True),
    "s": Signal("posterior mean", True),
    "var": Signal("posterior variance", False),
    "excess": Signal("an estimate's variance above N0/d", False),
    "share": Signal("1 − θ, the share of L-MMSE's estimate in the mix", False),
    "weighted": Signal("ρ z, a cluster's vote", True, flagged=True),
    "numerator": Signal("Σ ρz, shifted as Σ ρ is normalised", True, flagged=True),
    "variance": Signal("error variance of the fused z, output", False),
    "llr": Signal("log-likelihood ratio, output", True),
    "reciprocal_index": Signal(
        "the reciprocal's table address", False, table_address=True, mantissa=True
    ),
    "reciprocal": Signal("the reciprocal's table entry", False, mantissa=True),
    "link_z": Signal("a cluster's z on the compact link", True),
    "link_rho": Signal("the mantissa of its ρ there", False, mantissa=True),
    "link_gram": Signal("the mantissa of an entry of G on the compact link", True, mantissa=True),
    "link_mrc": Signal("the mantissa of an entry of m there", True, mantissa=True),
    "link_exponent": Signal("the octaves by which a mantissa was shifted up", False, whole=True),
}
# By architecture. `word_length` leaves them alone too.
LINK_SIGNALS = {
    "fd": ("link_z", "link_rho", "link_exponent"),
    "pd": ("link_gram", "link_mrc", "link_exponent"),
}


def llr_sum(formats: Mapping[str, Format], votes: int) -> Format:
    """Holds every exact value on the way from `votes` votes to an LLR."""
    evidence = formats["weighted"].summed(votes) * LLR_CONSTANT
    spacing = formats["rho"].summed(votes) * LLR_CONSTANT
    # At most 8 terms, each no larger than the evidence or 8 spacings.
    return Format.spanning(
        True,
        max(evidence.integer, spacing.integer + 3) + 3,
        max(evidence.fraction, spacing.fraction),
    )


def least_scale(formats: Mapping[str, Format]) -> int:
    """The power of two whose square takes the largest diagonal entry of G + N0 I below 1."""
    diagonal = Format(False, formats["gram"].width, formats["gram"].fraction)
    return -(diagonal + formats["n0"]).integer >> 1


def step_fraction_bits(formats: Mapping[str, Format]) -> int:
    """Enough that what is dropped of a pivot moves its reciprocal by under half an LSB."""
    return max(formats["pivot_reciprocal"].width - formats["pivot_index"].width + 1, 1)


def coarse_or_fine(ratio: Format) -> Format:
    """Holds a ratio on either of its scales."""
    return Format(ratio.signed, ratio.width + COARSE_OCTAVES, ratio.fraction)


# The exact values that grow wide when their terms' binary points lie far apart.
Sums = dict[str, Format]
_ONE = Format(False, 1, 0)


def lama_sums(f: Mapping[str, Format], users: int) -> Sums:
    return {
        "I − gain × gram": _ONE - f["gain"] * f["gram"],
        "x + a × s + v": f["x"] + (f["a"] * f["s"]).summed(2 * users) + f["v"],
        "noise + interference": f["noise"] + f["interference"],
        "b × (z − s)": f["b"] * (f["z"] - f["s"]),
    }


def inverse_sums(f: Mapping[str, Format], users: int) -> Sums:
    return {
        "gram + n0": f["gram"] + f["gram"] + f["n0"],
        "factor + loading": f["factor"] + f["loading"],
        "factor − ratio × factor": f["factor"]
        - (coarse_or_fine(f["ratio"]) * f["factor"]).summed(2),
        "1 − shortfall": _ONE - f["shortfall"],
    }


def mix_sums(f: Mapping[str, Format], users: int) -> Sums:
    return inverse_sums(f, users) | {
        "I − gain × gram": _ONE - f["gain"] * f["gram"],
        "x + a × s": f["x"] + (f["a"] * f["s"]).summed(2 * users),
        "tau − noise": f["tau"] - f["noise"],
        "z + share × z": f["z"] + (f["z"] - f["z"]) * f["share"],
        "tau − share × excess": f["tau"] - f["excess"] * f["share"],
    }
