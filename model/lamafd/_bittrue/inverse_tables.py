"""The tables and constants of the equalizers that invert G."""

import numpy as np

from lamafd._bittrue.fixed import Fixed, quantise
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format

FLOOR_LSBS = 4  # rounding moves an eigenvalue of G + N0 I by about this much
SINGULAR_LSBS = 256  # then even a user 10 dB up is above the scaled matrix's floor


def pivot_tables(design: Design) -> tuple[Fixed, Fixed]:
    """1/m at the start of each step of the mantissa m in [1, 2), and its drop along the step."""
    formats = core_of(design).formats
    entries = 1 << formats["pivot_index"].width
    ends, _ = quantise(1 / (1 + np.arange(entries + 1) / entries), formats["pivot_reciprocal"])
    drops = ends.raw[:-1] - ends.raw[1:]
    width = max(int(drops.max()).bit_length(), 1)
    return ends[:-1], Fixed(drops, Format(False, width, ends.format.fraction))


def _at_least(value: float, fmt: Format) -> Fixed:
    return quantise(max(value, fmt.lsb), fmt)[0]


def least_n0(design: Design, antennas: int) -> Fixed:
    """Below it, the rounding of G could make G + N0 I indefinite.

    With fewer antennas than users G is singular, and every rounding error is divided by N0.
    A grid's N0 is tiny and fixed, so there `least_loading` alone does that job.
    """
    core = core_of(design)
    formats = core.formats
    if core.pd:  # a constant of the hardware, whatever the mask
        antennas = design.antennas
    least = FLOOR_LSBS * formats["gram"].lsb
    if antennas < design.users and not core.grid:
        least = max(least, SINGULAR_LSBS * formats["factor"].lsb * antennas / design.antennas)
    return _at_least(least, formats["n0"])


def ill_conditioned_spread(design: Design) -> Fixed:
    """The diag(K) from which rounding errors make up much of a user's row of the inverse."""
    return _at_least(1 / (8 * float(least_pivot(design).value)), core_of(design).formats["spread"])


def least_loading(design: Design) -> Fixed:
    """Below it, the rounding of the scaled matrix could make that indefinite."""
    formats = core_of(design).formats
    return _at_least(FLOOR_LSBS * formats["factor"].lsb, formats["loading"])


def least_pivot(design: Design) -> Fixed:
    fmt = core_of(design).formats["factor"]
    return _at_least(FLOOR_LSBS * fmt.lsb, fmt)


def one_as(design: Design, name: str) -> Fixed:
    return _at_least(1.0, core_of(design).formats[name])
