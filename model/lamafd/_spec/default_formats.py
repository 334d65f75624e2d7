"""The format that each signal gets: the one that was asked for, or one that suits the system."""

from collections.abc import Mapping

from lamafd._errors import LamafdError, unknown
from lamafd._spec.constellation import Constellation
from lamafd._spec.equalizers import Equalizer
from lamafd._spec.formats import Format
from lamafd._spec.ranges import Range, System, grid_ranges, lmmse_ranges, receiver_ranges
from lamafd._spec.signals import (
    MAX_EXACT_WIDTH,
    MAX_WIDTH,
    MIN_WIDTH,
    RECEIVER_SIGNALS,
    SIGNALS,
    Sums,
    llr_sum,
)

MAX_SHIFT_WIDTH = 5  # 31 octaves already span more than any signal
MAX_TABLE_ADDRESS = 10
MAX_DENOISER_ADDRESS = 14
FRACTIONS = range(-16, 41)


def resolve_formats(
    equalizer: Equalizer,
    on_link: tuple[str, ...],
    system: System,
    word_length: int | None,
    chosen: Mapping[str, str | int],
) -> dict[str, Format]:
    """Each of the equalizer's signals gets the format in `chosen`, or one that suits the system.

    Other equalizers' signals are checked and left out, so that one file can serve several.
    """
    for name in chosen:
        if name not in SIGNALS:
            raise unknown("signal in [formats]:", name, SIGNALS)
    ranges = receiver_ranges() | lmmse_ranges(system) | equalizer.ranges(system)
    own = (*equalizer.signals, *on_link)
    if system.grid:
        ranges, own = ranges | grid_ranges(system, ranges), (*RECEIVER_SIGNALS, *own)
    formats: dict[str, Format] = {}
    for name, signal in SIGNALS.items():
        if name == "weighted":  # must hold the largest ρ times a QAM symbol, or fusion is biased
            peak = 2.0 ** (formats["rho"].integer + 1)
            ranges[name] = Range(MAX_WIDTH if system.grid else 22, peak, peak)
        if name not in own and name not in chosen:
            continue
        keeps_width = signal.table_address or signal.whole or name in on_link
        uniform = word_length and not keeps_width and min(word_length, signal.most_bits)
        default = uniform or ranges[name].width
        try:
            formats[name] = _chosen_format(
                name, chosen.get(name, default), ranges[name], system.grid
            )
        except LamafdError as error:
            raise LamafdError(f"formats.{name}: {error}") from None
    formats = {name: formats[name] for name in own}
    if "magnitude" in formats:
        _check_denoiser(formats["magnitude"], formats["log_rho"], system.constellation)
    return formats


def _chosen_format(name: str, choice: object, span: Range, grid: bool) -> Format:
    signal = SIGNALS[name]
    if isinstance(choice, int) and not isinstance(choice, bool):
        integer = choice if signal.whole else span.integer_bits(choice)
        fmt = Format(signal.signed, choice, choice - signal.signed - integer)
    else:
        fmt = Format.parse(str(choice))
    widest = MAX_TABLE_ADDRESS if signal.table_address else signal.widest(grid)
    if signal.whole:
        widest = MAX_SHIFT_WIDTH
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
    if signal.mantissa and fmt.integer != 0:
        right = Format(fmt.signed, fmt.width, fmt.width - fmt.signed)
        raise LamafdError(f'{name} has fraction bits only. Write "{right}".')
    if signal.whole and fmt.fraction != 0:
        raise LamafdError(f'{name} is a whole number. Write "u{fmt.width}/0".')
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


def aligned_sums(
    equalizer: Equalizer, formats: Mapping[str, Format], users: int, votes: int
) -> Sums:
    return equalizer.sums(formats, users) | {
        "an LLR from weighted and rho": llr_sum(formats, votes)
    }


def too_wide(equalizer: Equalizer, formats: Mapping[str, Format], users: int, votes: int) -> str:
    """Names an exact sum that the model's integers cannot hold, if there is one."""
    for expression, fmt in aligned_sums(equalizer, formats, users, votes).items():
        if fmt.width > MAX_EXACT_WIDTH:
            return (
                f"with these formats, {expression} needs {fmt.width} bits to be exact, and the "
                f"limit is {MAX_EXACT_WIDTH}. Shorten these signals, or bring their fraction bits "
                "closer together."
            )
    return ""
