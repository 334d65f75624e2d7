"""The allocations of simulated slots: the same in each, or drawn as a scheduler might."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lamafd._spec.allocation import CDM_GROUPS, MOST_POSITIONS, SYMBOLS, Allocation, Layer
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.dmrs import cdm_group

# The DM-RS types and lengths, with the ports that each has.
_PORTS = {(1, 1): 4, (1, 2): 8, (2, 1): 6, (2, 2): 12}
MOST_LAYERS = max(_PORTS.values())
_MOST_BANDS = 3
_SHORTEST_RUN = 4  # symbols


@dataclass(frozen=True)
class FixedSchedule:
    allocations: tuple[Allocation, ...]
    least_prbs: int = 0  # of the grid

    @property
    def prbs(self) -> int:
        return max([self.least_prbs, *(each.first_prb + each.prbs for each in self.allocations)])

    @property
    def description(self) -> str:
        first, *others = self.allocations
        if others:
            return f"{len(self.allocations)} allocations in {self.prbs} PRBs"
        return _in_words(first, str(len(first.layers)))

    def draw(self, rng: np.random.Generator) -> list[Allocation]:
        return list(self.allocations)


@dataclass(frozen=True)
class FullSchedule:
    """One allocation fills the slot, with two DM-RS positions."""

    prbs: int
    layers: tuple[int, int]  # the fewest and the most
    modulation: str

    @property
    def description(self) -> str:
        return _in_words(self._allocation(1), " to ".join(map(str, dict.fromkeys(self.layers))))

    def draw(self, rng: np.random.Generator) -> list[Allocation]:
        return [self._allocation(int(rng.integers(*self.layers, endpoint=True)))]

    def _allocation(self, count: int) -> Allocation:
        kind, length = next(key for key, ports in _PORTS.items() if ports >= self.layers[1])
        return Allocation(
            [Layer(port, self.modulation) for port in range(count)],
            self.prbs,
            (2, 11) if length == 1 else (2, 3, 10, 11),
            dmrs_type=kind,
            dmrs_length=length,
            cdm_groups=CDM_GROUPS[kind],
        )


@dataclass(frozen=True)
class MixedSchedule(FullSchedule):
    """Up to three bands of PRBs. Each has the whole slot, a run of its symbols, or two runs."""

    @property
    def description(self) -> str:
        return f"mixed allocations in {self.prbs} PRBs"

    def draw(self, rng: np.random.Generator) -> list[Allocation]:
        count = rng.integers(min(_MOST_BANDS, self.prbs))
        cuts = sorted(rng.choice(np.arange(1, self.prbs), count, replace=False).tolist())
        return [
            self._drawn(rng, range(first, end), symbols)
            for first, end in pairwise([0, *cuts, self.prbs])
            for symbols in _runs(rng)
        ]

    def _drawn(self, rng: np.random.Generator, prbs: range, symbols: range) -> Allocation:
        count = int(rng.integers(*self.layers, endpoint=True))
        kinds = [key for key, ports in _PORTS.items() if ports >= count]
        kind, length = kinds[rng.integers(len(kinds))]
        ports = sorted(rng.choice(_PORTS[kind, length], count, replace=False).tolist())
        names = list(BITS_PER_SYMBOL)[: BITS_PER_SYMBOL[self.modulation] // 2]
        identity, n_scid = int(rng.integers(2**16)), int(rng.integers(2))
        # As in the standard's tables, a position comes with at least two symbols of data.
        most = min(MOST_POSITIONS // length, len(symbols) // (length + 2))
        first = symbols[0] + 2 * (len(symbols) == SYMBOLS)
        last = symbols[-1] - length - (len(symbols) == SYMBOLS)
        positions = np.linspace(first, last, rng.integers(1, most, endpoint=True)).round()
        groups = 1 + max(cdm_group(kind, port) for port in ports)
        return Allocation(
            [Layer(port, str(rng.choice(names)), identity, n_scid) for port in ports],
            len(prbs),
            [int(position) + offset for position in positions for offset in range(length)],
            prbs.start,
            symbols,
            kind,
            length,
            int(rng.integers(groups, CDM_GROUPS[kind], endpoint=True)),
        )


Scheduler = FixedSchedule | FullSchedule


def _runs(rng: np.random.Generator) -> list[range]:
    cut = int(rng.integers(_SHORTEST_RUN, SYMBOLS - _SHORTEST_RUN, endpoint=True))
    whole, early, late = range(SYMBOLS), range(cut), range(cut, SYMBOLS)
    return [[whole], [whole], [whole], [early], [late], [early, late]][rng.integers(6)]


def _in_words(allocation: Allocation, layers: str) -> str:
    return (
        f"{layers} layer{'s' * (layers != '1')} on {allocation.prbs} "
        f"PRB{'s' * (allocation.prbs > 1)}, DM-RS type {allocation.dmrs_type} in symbols "
        f"{', '.join(map(str, allocation.dmrs_symbols))}"
    )
