"""The format that each signal gets: the one that was asked for, or one that suits the system."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lamafd._errors import LamafdError, unknown
from lamafd._spec.constellation import Constellation
from lamafd._spec.formats import Format
from lamafd._spec.signals import MAX_EXACT_WIDTH, MAX_WIDTH, MIN_WIDTH, SIGNALS, aligned_sums

MAX_TABLE_ADDRESS = 10
MAX_DENOISER_ADDRESS = 14
FRACTIONS = range(-16, 41)
TIGHT_WIDTH = 8  # at this word length and below, a signal keeps no headroom


@dataclass(frozen=True)
class System:
    """What the formats depend on."""

    users: int
    sizes: Sequence[int]  # the antennas of each equalizer: PD has one
    tracked: bool
    constellation: Constellation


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


def _ranges(system: System) -> dict[str, _Range]:
    """Tight: equal powers near SER 1e-2. Roomy: −5 to 30 dB, with user powers of ±10 dB."""
    sizes, tracked, code = system.sizes, system.tracked, system.constellation.code
    antennas, smallest = sum(sizes), min(sizes)
    beta = system.users / antennas
    outermost = float(system.constellation.levels.max())
    least_share, most_share = smallest / antennas, max(sizes) / antennas
    usual_n0, worst_n0 = 0.15, max(3.2 * beta, 0.5)
    first_tau = (beta + usual_n0) / least_share
    h_sigma = math.sqrt(0.5 / antennas)
    z_peak = round(outermost, 1) + 3 * math.sqrt(first_tau / 2)
    gram_peak = most_share * (1 + 4 / math.sqrt(max(sizes)))
    finer = max(code - 1, 0)  # each step of QAM halves the distances, and 16-QAM has bits to spare
    estimate = _Range(14 + finer, z_peak, max(8, 2.5 * z_peak))
    tau = _Range(20, 2 * first_tau, 64 * first_tau)
    tracked_w = _Range(min(9 + _bits_for(smallest), 18), 8 / smallest, 32)
    return {
        "h": _Range(12 + finer, 3.4 * h_sigma, 12 * h_sigma),
        "y": _Range(
            12 + finer, 3 * math.sqrt((beta + usual_n0) / 2), 3.8 * math.sqrt(beta + worst_n0)
        ),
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
        "magnitude": _Range(max(4 + code, 6), 2, 2),
        "log_rho": _Range(5, 16, 16) if code else _Range(5, 8, 8),
        "s": _Range(9 + code, outermost, outermost),
        "var": _Range(9 + 2 * code, 2, 2),
        "numerator": _Range(16, z_peak, 2 * estimate.roomy),
        "variance": _Range(20, 2 * (beta + usual_n0), 32 * (beta + usual_n0)),
        "llr": _Range(8, 32, 32),
        "reciprocal_index": _Range(8, 1, 1),
        "reciprocal": _Range(11, 1, 1),
    }


def resolve_formats(
    system: System, word_length: int | None, chosen: Mapping[str, str | int]
) -> dict[str, Format]:
    """Every signal's format: the one in `chosen`, or one that suits the system."""
    for name in chosen:
        if name not in SIGNALS:
            raise unknown("signal in [formats]:", name, SIGNALS)
    ranges = _ranges(system)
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
    _check_denoiser(formats["magnitude"], formats["log_rho"], system.constellation)
    _check_exact_widths(formats, system)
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


def _check_denoiser(magnitude: Format, log_rho: Format, constellation: Constellation) -> None:
    if magnitude.width <= constellation.code:
        raise LamafdError(
            f"formats.magnitude has {magnitude.width} bits, too few to tell this modulation's "
            f"levels apart. Choose at least {constellation.code + 1}."
        )
    if not 0 <= log_rho.fraction < log_rho.width:
        raise LamafdError(
            f"formats.log_rho is {log_rho}. Give it an integer bit and no negative fraction bits, "
            'as in "u4/0" or "u5/1".'
        )
    if magnitude.width + log_rho.width > MAX_DENOISER_ADDRESS:
        raise LamafdError(
            f"formats.magnitude and log_rho address one table, with {magnitude.width} + "
            f"{log_rho.width} bits. Choose at most {MAX_DENOISER_ADDRESS} in all."
        )


def _check_exact_widths(formats: Mapping[str, Format], system: System) -> None:
    for expression, fmt in aligned_sums(formats, system.users, len(system.sizes)).items():
        if fmt.width > MAX_EXACT_WIDTH:
            raise LamafdError(
                f"with these formats, {expression} needs {fmt.width} bits to be exact, and the "
                f"limit is {MAX_EXACT_WIDTH}. Shorten these signals, or bring their fraction bits "
                "closer together."
            )
