"""The named signals of the datapath."""

from collections.abc import Mapping
from dataclasses import dataclass

from lamafd._spec.formats import Format

MIN_WIDTH = 2
MAX_WIDTH = 24  # any sum of products then fits the model's 64-bit integers
MAX_EXACT_WIDTH = 63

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


SIGNALS = {
    "h": Signal("channel entry, input", True),
    "y": Signal("receive sample, input", True),
    "n0": Signal("noise power, input", False),
    "gram": Signal("G = Hᴴ H", True, flagged=True),
    "mrc": Signal("m = Hᴴ y", True, flagged=True),
    "gain": Signal("1/d", False, flagged=True),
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
    "weighted": Signal("ρ z, a cluster's vote", True, flagged=True),
    "numerator": Signal("Σ ρz, shifted as Σ ρ is normalised", True, flagged=True),
    "variance": Signal("error variance of the fused z, output", False),
    "llr": Signal("log-likelihood ratio, output", True),
    "reciprocal_index": Signal("the reciprocal's table address", False, table_address=True),
    "reciprocal": Signal("the reciprocal's table entry", False),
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


def aligned_sums(formats: Mapping[str, Format], users: int, votes: int) -> dict[str, Format]:
    """The exact values that grow wide when their terms' binary points lie far apart."""
    f, one = formats, Format(False, 1, 0)
    return {
        "I − gain × gram": one - f["gain"] * f["gram"],
        "x + a × s + v": f["x"] + (f["a"] * f["s"]).summed(2 * users) + f["v"],
        "noise + interference": f["noise"] + f["interference"],
        "b × (z − s)": f["b"] * (f["z"] - f["s"]),
        "an LLR from weighted and rho": llr_sum(f, votes),
    }
