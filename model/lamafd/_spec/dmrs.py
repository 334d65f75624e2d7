"""The PUSCH's pilots, the DM-RS, as TS 38.211 6.4.1.1 has them without transform precoding."""

from functools import lru_cache

import numpy as np

from lamafd._arrays import Bools, Ints, Reals
from lamafd._errors import LamafdError
from lamafd._spec.allocation import CDM_GROUPS, PRB, SYMBOLS, Allocation, Layer
from lamafd._spec.design import whole

SPACINGS_KHZ = (15, 30, 60, 120)
LAST_CRB = 2473  # a carrier of 275 PRBs starts at most 2,199 above common resource block 0
_GOLD_SKIPPED = 1600
_GOLD_STEP = 28  # bits that the registers of 31 give before the first of them is fed back
_EIGHTHS = np.array([[1, 7], [3, 5]])  # of a turn: a pilot's phase, by its two bits


def checked_timing(slot: object, spacing_khz: object, first_crb: object) -> tuple[int, int, int]:
    spacing = next((each for each in SPACINGS_KHZ if np.array_equal(each, spacing_khz)), None)  # type: ignore[arg-type]
    if spacing is None:
        raise LamafdError(f"spacing_khz is {spacing_khz!r}. Choose 15, 30, 60 or 120.")
    last = slots_in_frame(spacing) - 1
    slot = whole(f"slot, which counts within a frame at {spacing} kHz,", slot, 0, last)
    return slot, spacing, whole("first_crb", first_crb, 0, LAST_CRB)


def slots_in_frame(spacing_khz: int) -> int:
    return spacing_khz * 2 // 3


def symbol_seconds(spacing_khz: int) -> float:
    """With the normal cyclic prefix, 144/2048 of the symbol."""
    return (1 + 144 / 2048) / (1e3 * spacing_khz)


def given_step(layer: Layer, spacing_khz: int) -> float:
    """Its given frequency offset, in turns for each symbol."""
    return (layer.frequency_offset or 0) * symbol_seconds(spacing_khz)


def symbol_times(allocation: Allocation) -> Reals:
    """In symbols, from the middle of the pilots. H is the channel at that time."""
    first, last = allocation.dmrs_symbols[0], allocation.dmrs_symbols[-1]
    return np.arange(SYMBOLS, dtype=np.float64) - (first + last) / 2


def outer_symbols(allocation: Allocation) -> list[int]:
    """The first and the last among the DM-RS symbols, by their index. The noise is found there."""
    return sorted({0, len(allocation.dmrs_symbols) - 1})


@lru_cache(maxsize=256)
def gold_sequence(c_init: int, length: int) -> Ints:
    """The bits c(n) of section 5.2.1."""
    x1, x2, bits, mask = 1, c_init, 0, (1 << _GOLD_STEP) - 1
    for done in range(0, _GOLD_SKIPPED + length, _GOLD_STEP):
        bits |= ((x1 ^ x2) & mask) << done
        x1 = x1 >> _GOLD_STEP | ((x1 ^ x1 >> 3) & mask) << 3
        x2 = x2 >> _GOLD_STEP | ((x2 ^ x2 >> 1 ^ x2 >> 2 ^ x2 >> 3) & mask) << 3
    packed = (bits >> _GOLD_SKIPPED).to_bytes((length + _GOLD_STEP) // 8 + 1, "little")
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=length, bitorder="little").astype(
        np.int64
    )


def cdm_group(dmrs_type: int, port: int) -> int:
    return port // 2 % CDM_GROUPS[dmrs_type]


def pilot_subcarriers(dmrs_type: int, group: int, prbs: int) -> Ints:
    """Those of one CDM group, counted from the first of these PRBs."""
    m = np.arange(prbs * PRB // CDM_GROUPS[dmrs_type])
    return 2 * m + group if dmrs_type == 1 else 6 * (m // 2) + m % 2 + 2 * group


def pilot_elements(allocation: Allocation, group: int) -> tuple[Ints, Ints]:
    """The index of a CDM group's (pilots, DM-RS symbols) in an array (subcarriers, 14)."""
    subcarriers = pilot_subcarriers(allocation.dmrs_type, group, allocation.prbs)
    return subcarriers[:, None], np.array(allocation.dmrs_symbols)


def pair_spacing(dmrs_type: int) -> int:
    """The subcarriers from one pair of pilots to the next. A cover code spans a pair."""
    return 2 * CDM_GROUPS[dmrs_type]


def shares_group(allocation: Allocation, layer: Layer) -> bool:
    """Whether a layer's pilots differ from these only by the cover code in frequency."""
    return any(each.port == layer.port ^ 1 for each in allocation.layers)


def time_partner(allocation: Allocation, number: int) -> int:
    """The layer whose pilots differ from this one's only by the cover code in time, or itself."""
    ports, half = [each.port for each in allocation.layers], 2 * CDM_GROUPS[allocation.dmrs_type]
    other = (ports[number] + half) % (2 * half)
    return ports.index(other) if other in ports else number


def pilot_phases(allocation: Allocation, layer: Layer, slot: int, first_crb: int) -> Reals:
    """In turns, with the cover codes: (pilots, DM-RS symbols).

    Their power is the number of CDM groups without data.
    """
    groups, identity = CDM_GROUPS[allocation.dmrs_type], layer.scrambling_id
    first = (first_crb + allocation.first_prb) * PRB // groups
    m = first + np.arange(allocation.prbs * PRB // groups)
    eighths = []
    for index, symbol in enumerate(allocation.dmrs_symbols):
        c_init = 2**17 * (SYMBOLS * slot + symbol + 1) * (2 * identity + 1)
        c_init = (c_init + 2 * identity + layer.n_scid) % 2**31
        c = gold_sequence(c_init, 2 * int(m[-1]) + 2)
        negated = m * layer.port + (index % allocation.dmrs_length) * (layer.port >= 2 * groups)
        eighths.append((_EIGHTHS[c[2 * m], c[2 * m + 1]] + 4 * negated) % 8)
    return np.stack(eighths, axis=1) / 8


def data_elements(allocation: Allocation) -> Bools:
    """(14, the allocation's subcarriers). Read row by row, they are in the codeword's order."""
    data = np.zeros((SYMBOLS, PRB * allocation.prbs), bool)
    data[list(allocation.symbols)] = True
    for group in range(allocation.cdm_groups):
        data.T[pilot_elements(allocation, group)] = False
    return data
