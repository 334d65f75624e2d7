"""Where a word-length search starts: formats that hold every value that was seen."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._channels.model import ChannelModel
from lamafd._channels.slots import SlotModel
from lamafd._channels.stimulus import transmit
from lamafd._clipping import INPUTS
from lamafd._equalize import readable_model
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.signals import MIN_WIDTH, RECEIVER_SIGNALS, SIGNALS
from lamafd._studies.slot_runs import received

_VALUES = 500_000  # of H, at each SNR: every signal is kept, which takes memory
_NEEDS_ITS_PEAK = (*INPUTS, "rho", *RECEIVER_SIGNALS)  # although it raises no flag
_SLOTS = 4  # of each schedule, at each SNR


def measured_formats(
    design: Design,
    channels: ChannelModel | SlotModel,
    snrs_db: Sequence[float],
    seed: int,
    levels_db: Sequence[float] = (0,),
) -> dict[str, Format]:
    """The design's formats, with the integer bits that its signals' peaks need."""
    core = core_of(design)
    roomy = {name: _with_headroom(name, fmt, core.grid) for name, fmt in core.formats.items()}
    peaks = dict.fromkeys(core.formats, 0.0)
    for snr_db, level_db in product({min(snrs_db), max(snrs_db)}, levels_db):
        for path, values in _traced(design, roomy, channels, snr_db, seed, level_db):
            if (name := path.rpartition(".")[2]) in peaks:  # and not a mantissa's exponent
                peaks[name] = max(peaks[name], _peak(values))

    formats = {}
    for name, fmt in core.formats.items():
        integer = math.floor(math.log2(peaks[name])) + 1 if peaks[name] else fmt.integer
        if _keeps_integer_bits(name) or name == "loading":  # which is anywhere below 1
            integer = fmt.integer
        elif not SIGNALS[name].flagged and name not in _NEEDS_ITS_PEAK:  # it saturates by design
            integer = min(integer, fmt.integer)
        else:  # the search has more draws than these
            integer += name != "n0"
        most = SIGNALS[name].widest(core.grid)
        width = int(np.clip(fmt.signed + integer + fmt.fraction, MIN_WIDTH, most))
        formats[name] = Format(fmt.signed, width, width - fmt.signed - integer)
    return formats


def _traced(
    design: Design,
    formats: Mapping[str, Format],
    channels: ChannelModel | SlotModel,
    snr_db: float,
    seed: int,
    level_db: float,
) -> Iterator[tuple[str, Reals | Complexes]]:
    def probe(**changed: Format) -> Design:
        return design.replace(formats={name: str(f) for name, f in {**formats, **changed}.items()})

    n0 = noise_power(design, snr_db)
    if isinstance(channels, SlotModel):
        for model, number in product(dict.fromkeys([channels, channels.mixed()]), range(_SLOTS)):
            slot = model.draw([seed], number, float(n0))
            for each in received(probe(), slot, "fixed", level_db, trace=True):
                yield from each.signals.items()
        return
    numbers = range(min(max(_VALUES // (design.antennas * design.users), 4), 2000))
    sent = transmit(design, channels, np.random.default_rng(seed), numbers, n0, 2)
    sent = sent.at_level(level_db)
    wide = probe(**{name: _holding(formats[name], getattr(sent, name)) for name in INPUTS})
    yield from readable_model(wide, sent.uplink(wide), trace=True).signals.items()


def _peak(values: Reals | Complexes) -> float:
    # A factorisation's last step has no rows left, so its signals are empty.
    return float(np.abs([values.real, values.imag]).max(initial=0))


def _holding(fmt: Format, values: Reals | Complexes) -> Format:
    """An input that clipped would hide its own peak, and those of the signals that it feeds."""
    lacking = max(math.frexp(_peak(values))[1] - fmt.integer, 0)
    return Format(fmt.signed, fmt.width, fmt.fraction - lacking)


def _keeps_integer_bits(name: str) -> bool:
    return SIGNALS[name].table_address or SIGNALS[name].whole or SIGNALS[name].mantissa


def _with_headroom(name: str, fmt: Format, grid: bool) -> Format:
    if _keeps_integer_bits(name):
        return fmt
    most = SIGNALS[name].widest(grid)
    # These two grow with the SNR. The others keep their fraction bits, or ρ could not grow.
    more = 6 if name in ("rho", "weighted") else min(3, most - fmt.width)
    width = min(fmt.width + more, most)
    return Format(fmt.signed, width, fmt.fraction + width - fmt.width - more)
