"""What is chosen at run time: each user's modulation, and the clusters that take part."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lamafd._arrays import Ints
from lamafd._caller import setting
from lamafd._errors import LamafdError
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import Design, choice, core_of

MIXED = "mixed"
_NAMES = list(BITS_PER_SYMBOL)


def modulation_codes(design: Design, modulations: object) -> Ints:
    """The codes (..., U) of a list of names, or of nested lists. None is the design's own."""
    core = core_of(design)
    if modulations is None:
        return np.full(design.users, core.constellation.code)
    names = np.array(modulations, dtype=object)
    if names.shape[-1:] != (design.users,):
        raise LamafdError(
            f"modulations has shape {names.shape}. Give a name for each of the {design.users} "
            f'users, such as "{design.modulation}".'
        )
    spellings, positions = np.unique([str(name) for name in names.flat], return_inverse=True)
    codes = [_NAMES.index(choice("modulation", str(name), _NAMES)) for name in spellings]
    if max(codes, default=0) > core.constellation.code:
        raise LamafdError(
            f"modulations has {_NAMES[max(codes)]}, but the design stops at {design.modulation}. "
            f"Set its modulation to {_NAMES[max(codes)]}."
        )
    return np.array(codes, dtype=np.int64)[positions].reshape(names.shape)


def active_numbers(design: Design, active_clusters: object) -> tuple[int, ...]:
    """In rising order, from the clusters' numbers or a mask of booleans. None is all of them."""
    count = len(design.cluster_sizes)
    if active_clusters is None:
        return tuple(range(count))
    given: list[Any] = list(active_clusters) if isinstance(active_clusters, Iterable) else [None]
    if len(given) == count and all(isinstance(each, bool | np.bool_) for each in given):
        given = np.flatnonzero(given).tolist()
    numbers = {
        int(each)
        for each in given
        if isinstance(each, int | np.integer) and not isinstance(each, bool) and 0 <= each < count
    }
    if not numbers or len(numbers) != len(given):
        raise LamafdError(
            f"the active clusters are {active_clusters!r}. Give different numbers from 0 to "
            f"{count - 1}, or True or False for each of the {count} clusters. One must be active."
        )
    return tuple(sorted(numbers))


@dataclass(frozen=True)
class Schedule:
    """The run-time choices of some stimulus."""

    modulations: tuple[str, ...] | str  # by user; or MIXED, which sets them for each channel
    active_clusters: tuple[int, ...]

    @classmethod
    def of(cls, design: Design, modulations: object = None, active_clusters: object = None) -> Self:
        active = active_numbers(design, active_clusters)
        if modulations == MIXED:
            return cls(MIXED, active)
        return cls(tuple(_NAMES[code] for code in modulation_codes(design, modulations)), active)

    def with_codes(self, design: Design, codes: Ints) -> Self:
        """With the modulations (K, U) that a capture has recorded."""
        if (most := codes.max()) > core_of(design).constellation.code:
            raise LamafdError(
                f"the capture has {_NAMES[most]}, but the design stops at {design.modulation}. "
                f"Use {setting(modulation=_NAMES[most])}."
            )
        steady = (codes == codes[0]).all()
        return replace(self, modulations=tuple(_NAMES[c] for c in codes[0]) if steady else MIXED)

    def likely_codes(self, design: Design) -> list[int]:
        """A user has each of these equally often."""
        if self.modulations == MIXED:
            return list(range(core_of(design).constellation.code + 1))
        return [_NAMES.index(name) for name in self.modulations]

    def draw_codes(self, design: Design, rng: np.random.Generator) -> Ints:
        codes = np.array(self.likely_codes(design))
        return rng.choice(codes, design.users) if self.modulations == MIXED else codes

    def description(self, design: Design) -> str:
        """What differs from all clusters on the design's own modulation."""
        usual, notes = self.of(design), []
        if self.modulations != usual.modulations:
            names = (
                "chosen for each channel"
                if self.modulations == MIXED
                else ", ".join(self.modulations)
            )
            notes.append(f"modulations {names}")
        if self.active_clusters != usual.active_clusters:
            notes.append(f"active clusters {', '.join(map(str, self.active_clusters))}")
        return "; ".join(notes)

    @property
    def mask(self) -> int:
        """The value of the port `active_clusters`."""
        return sum(1 << cluster for cluster in self.active_clusters)
