"""The named signals of the datapath, and the format that each one gets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lamafd._errors import LamafdError, unknown
from lamafd._spec.formats import Format

MIN_WIDTH = 2
MAX_WIDTH = 24  # any sum of products then fits the model's 64-bit integers
MAX_TABLE_ADDRESS = 10
MAX_EXACT_WIDTH = 63
FRACTIONS = range(-16, 41)
TIGHT_WIDTH = 8  # at this word length and below, a signal keeps no headroom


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
    "evidence": Signal("ρ |z|, the denoiser's table address", False, table_address=True),
    "s": Signal("posterior mean", True),
    "var": Signal("posterior variance", False),
    "weighted": Signal("ρ z, a cluster's vote", True, flagged=True),
    "numerator": Signal("Σ ρz, shifted as Σ ρ is normalised", True, flagged=True),
    "variance": Signal("error variance of the fused z, output", False),
    "llr": Signal("log-likelihood ratio, output", True),
    "reciprocal_index": Signal("the reciprocal's table address", False, table_address=True),
    "reciprocal": Signal("the reciprocal's table entry", False),
}


@dataclass(frozen=True)
class _Range:
    """A signal's default width, and the peak that it must hold with and without headroom."""

    width: int
    tight: float
    roomy: float

    def integer_bits(self, width: int) -> int:
        """A shorter word gives up headroom as well as fraction bits."""
        tight, roomy = _bits_for(min(self.tight, self.roomy)), _bits_for(self.roomy)
        if width >= self.width:
            return roomy
        if width <= TIGHT_WIDTH:
            return tight
        return tight + round((roomy - tight) * (width - TIGHT_WIDTH) / (self.width - TIGHT_WIDTH))


def _bits_for(peak: float) -> int:
    return math.ceil(math.log2(peak))


def _ranges(users: int, sizes: Sequence[int], tracked: bool) -> dict[str, _Range]:
    """Tight: equal powers near SER 1e-2. Roomy: −5 to 30 dB, with user powers of ±10 dB."""
    antennas, smallest = sum(sizes), min(sizes)
    beta = users / antennas
    least_share, most_share = smallest / antennas, max(sizes) / antennas
    usual_n0, worst_n0 = 0.15, max(3.2 * beta, 0.5)
    first_tau = (beta + usual_n0) / least_share
    h_sigma = math.sqrt(0.5 / antennas)
    z_peak = 0.7 + 3 * math.sqrt(first_tau / 2)
    gram_peak = most_share * (1 + 4 / math.sqrt(max(sizes)))
    estimate = _Range(14, z_peak, max(8, 2.5 * z_peak))
    tau = _Range(20, 2 * first_tau, 64 * first_tau)
    tracked_w = _Range(min(9 + _bits_for(smallest), 18), 8 / smallest, 32)
    return {
        "h": _Range(12, 3.4 * h_sigma, 12 * h_sigma),
        "y": _Range(12, 3 * math.sqrt((beta + usual_n0) / 2), 3.8 * math.sqrt(beta + worst_n0)),
        "n0": _Range(18, 0.5, 2 * worst_n0),
        "gram": _Range(16, gram_peak, 16 * most_share),
        "mrc": _Range(16, most_share * z_peak, 24 * most_share),
        "gain": _Range(16, 2.5 / least_share, (32 if tracked else 2) / least_share),
        "a": _Range(14, 2.8 / math.sqrt(smallest), 8),
        "w": tracked_w if tracked else _Range(10, 1.5 / smallest, 1.5 / smallest),
        "noise": tau,
        "x": estimate,
        "interference": tau,
        "b": _Range(9, 1, 1) if tracked else _Range(10, 2, 4),
        "v": estimate,
        "z": estimate,
        "tau": tau,
        "rho": _Range(20, 32 * most_share, 2048 / first_tau),
        "evidence": _Range(6, 4, 4),
        "s": _Range(9, 1, 1),
        "var": _Range(9, 2, 2),
        "numerator": _Range(16, z_peak, 2 * estimate.roomy),
        "variance": _Range(20, 2 * (beta + usual_n0), 32 * (beta + usual_n0)),
        "llr": _Range(8, 32, 32),
        "reciprocal_index": _Range(8, 1, 1),
        "reciprocal": _Range(11, 1, 1),
    }


def resolve_formats(
    users: int,
    sizes: Sequence[int],
    tracked: bool,
    word_length: int | None,
    chosen: Mapping[str, str | int],
) -> dict[str, Format]:
    """Every signal's format: the one in `chosen`, or one that suits the system."""
    for name in chosen:
        if name not in SIGNALS:
            raise unknown("signal in [formats]:", name, SIGNALS)
    ranges = _ranges(users, sizes, tracked)
    formats: dict[str, Format] = {}
    for name, signal in SIGNALS.items():
        if name == "weighted":  # must hold the largest ρ times a symbol, or fusion is biased
            peak = 2.0 ** (formats["rho"].integer + 1)
            ranges[name] = _Range(22, peak, peak)
        default = ranges[name].width if signal.table_address else word_length or ranges[name].width
        try:
            formats[name] = _chosen_format(name, chosen.get(name, default), ranges[name])
        except LamafdError as error:
            raise LamafdError(f"formats.{name}: {error}") from None
    _check_exact_widths(formats, users)
    return formats


def _chosen_format(name: str, choice: object, span: _Range) -> Format:
    signal = SIGNALS[name]
    if isinstance(choice, int) and not isinstance(choice, bool):
        fmt = Format(signal.signed, choice, choice - signal.signed - span.integer_bits(choice))
    else:
        fmt = Format.parse(str(choice))
    widest = MAX_TABLE_ADDRESS if signal.table_address else MAX_WIDTH
    if not MIN_WIDTH <= fmt.width <= widest:
        raise LamafdError(f"the word length is {fmt.width}. Choose {MIN_WIDTH} to {widest} bits.")
    if fmt.fraction not in FRACTIONS:
        raise LamafdError(
            f"{fmt} has {fmt.fraction} fraction bits. Choose {FRACTIONS[0]} to {FRACTIONS[-1]}."
        )
    if fmt.signed != signal.signed:
        right = Format(signal.signed, fmt.width, fmt.fraction)
        raise LamafdError(
            f'{name} is {"signed" if signal.signed else "unsigned"}. Write "{right}".'
        )
    if name.startswith("reciprocal") and fmt.integer != 0:
        raise LamafdError(f'{name} has fraction bits only. Write "u{fmt.width}/{fmt.width}".')
    return fmt


def aligned_sums(formats: Mapping[str, Format], users: int) -> dict[str, Format]:
    """The exact values that grow wide when their terms' binary points lie far apart."""
    f, one = formats, Format(False, 1, 0)
    return {
        "I − gain × gram": one - f["gain"] * f["gram"],
        "x + a × s + v": f["x"] + (f["a"] * f["s"]).summed(2 * users) + f["v"],
        "noise + interference": f["noise"] + f["interference"],
        "b × (z − s)": f["b"] * (f["z"] - f["s"]),
    }


def _check_exact_widths(formats: Mapping[str, Format], users: int) -> None:
    for expression, fmt in aligned_sums(formats, users).items():
        if fmt.width > MAX_EXACT_WIDTH:
            raise LamafdError(
                f"with these formats, {expression} needs {fmt.width} bits to be exact, and the "
                f"limit is {MAX_EXACT_WIDTH}. Shorten these signals, or bring their fraction bits "
                "closer together."
            )
