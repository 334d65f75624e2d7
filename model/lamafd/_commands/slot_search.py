"""Whether pilots that do not match would do so with another slot number."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lamafd._arrays import Complexes
from lamafd._caller import called_by, caller
from lamafd._errors import NOBODY
from lamafd._receive import Received, receive
from lamafd._spec.allocation import Allocation
from lamafd._spec.allocation_file import SlotSchedule
from lamafd._spec.design import Design

_MOST_PRBS = 16  # that each slot number is tried on
_FRAME_MS = 10


def matching_slot(
    design: Design,
    grid: Complexes,
    schedule: SlotSchedule,
    results: Sequence[Received],
    active: Sequence[int],
) -> int | None:
    """A few pilots may match by chance, so the best number is checked on the whole slot."""

    def tried(allocations: Sequence[Allocation], slot: int) -> list[Received]:
        timing = (slot, schedule.spacing_khz, schedule.first_crb)
        with called_by(replace(caller(), listener=NOBODY, saturation=NOBODY)):
            return receive(design, grid, allocations, *timing, "float", active_clusters=active)

    pairs = zip(schedule.allocations, results, strict=True)
    widest, _ = max(pairs, key=lambda pair: pair[0].prbs * (~pair[1].pilots_found).sum())
    part = [replace(widest, prbs=min(widest.prbs, _MOST_PRBS))]
    slots = range(_FRAME_MS * schedule.spacing_khz // 15)
    best = max(slots, key=lambda slot: _score(tried(part, slot)))
    if best == schedule.slot:
        return None
    (found, sinr_db), (found_before, sinr_before) = map(
        _score, (tried(schedule.allocations, best), results)
    )
    layers = sum(len(each.layers) for each in schedule.allocations)
    return best if found > max(found_before, layers / 2) and sinr_db > sinr_before + 3 else None


def _score(results: Sequence[Received]) -> tuple[int, float]:
    """The layers that were found, and the mean SINR of all."""
    found = sum(int(each.pilots_found.sum()) for each in results)
    return found, float(np.mean(np.concatenate([each.sinr_db for each in results])))
