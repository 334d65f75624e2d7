"""Random slots with every kind of schedule that the receiver takes, to check its hardware."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lamafd._arrays import Complexes
from lamafd._channels.multipath import TDL_TAPS, TdlChannels
from lamafd._channels.scheduler import FixedSchedule
from lamafd._channels.slots import Slot, SlotModel
from lamafd._spec.allocation import CDM_GROUPS, MOST_POSITIONS, SYMBOLS, Allocation, Layer
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import LAST_CRB, cdm_group, slots_in_frame

_MOST_CUTS = 3  # of the carrier, into allocations side by side


def random_schedule(design: Design, rng: np.random.Generator, prbs: int) -> list[Allocation]:
    """Allocations side by side and one after the other, with gaps, in any order."""
    cuts = rng.permutation(np.arange(1, prbs))[: rng.integers(_MOST_CUTS + 1)]
    allocations = []
    for first, end in pairwise([0, *sorted(cuts.tolist()), prbs]):
        cut = int(rng.integers(1, SYMBOLS))
        runs = [range(SYMBOLS)] if rng.random() < 0.6 else [range(cut), range(cut, SYMBOLS)]
        drawn = (_allocation(design, rng, range(first, end), symbols) for symbols in runs)
        allocations += [each for each in drawn if each and rng.random() < 0.85]
    if not allocations:
        return random_schedule(design, rng, prbs)
    return [allocations[n] for n in rng.permutation(len(allocations))]


def _allocation(
    design: Design, rng: np.random.Generator, prbs: range, symbols: range
) -> Allocation | None:
    """None if its pilots would leave no room for data."""
    dmrs_type, length = int(rng.integers(1, 3)), min(int(rng.integers(1, 3)), len(symbols))
    positions = min(int(rng.choice([1, 2, 2, 3, MOST_POSITIONS])), len(symbols) // length)
    slack = len(symbols) - positions * (length - 1)
    starts = np.sort(rng.permutation(slack)[:positions]) + (length - 1) * np.arange(positions)
    pilots = [symbols[start] + half for start in starts for half in range(length)]

    most_groups = CDM_GROUPS[dmrs_type]
    groups = int(rng.integers(1, most_groups + 1))
    if len(pilots) == len(symbols) and groups == most_groups:
        return None
    ports = [p for p in range(2 * most_groups * length) if cdm_group(dmrs_type, p) < groups]
    most = min(design.users, len(ports))
    count = most if rng.random() < 0.5 else rng.integers(1, most + 1)
    names = list(BITS_PER_SYMBOL)[: core_of(design).constellation.code + 1]
    seeds = [(int(rng.integers(2**16)), int(rng.integers(2))) for _ in range(groups)]
    layers = [
        Layer(port, str(rng.choice(names)), *seeds[cdm_group(dmrs_type, port)])
        for port in rng.permutation(ports)[:count].tolist()
    ]
    return Allocation(layers, len(prbs), pilots, prbs.start, symbols, dmrs_type, length, groups)


def random_slot(
    design: Design,
    rng: np.random.Generator,
    prbs: int,
    allocations: Sequence[Allocation] | None = None,
) -> tuple[Slot, Complexes]:
    """A slot on any TDL channel, at any SNR and level, and its words (B, 14, subcarriers)."""
    schedule = random_schedule(design, rng, prbs) if allocations is None else allocations
    model = SlotModel(
        TdlChannels(str(rng.choice(list(TDL_TAPS))), design.antennas, doppler=100),
        FixedSchedule(tuple(schedule), prbs),
        design.antennas,
        timing_offset=1e-6,
        frequency_offset=400,
        power_spread_db=6,
        first_slot=int(rng.integers(slots_in_frame(30))),
        first_crb=int(rng.integers(LAST_CRB + 1)),
    )
    slot = model.draw([int(rng.integers(2**32))], 0, 10 ** rng.uniform(-4, 0.5))
    return slot, slot.words(rng.uniform(-18, 18))
