"""A greedy search over formats: always drop the bit that saves most area for the least harm."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from lamafd._errors import LamafdError
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._studies.budget import Assessment
from lamafd._studies.cost import cost

_LEAST_HARM = 1e-3  # so that, of the moves that seem free, the one that saves most goes first


@dataclass(frozen=True)
class Candidate:
    design: Design
    assessment: Assessment

    @cached_property
    def cost(self) -> float:
        return cost(self.design)

    @cached_property
    def smooth_cost(self) -> float:
        return cost(self.design, smooth=True)

    @property
    def harm(self) -> float:
        """How much of all its limits it uses. A guard weighs little until it is nearly used up."""
        losses, guards = self.assessment.losses, self.assessment.guards
        return sum(c.share for c in losses) / len(losses) + sum(c.share**2 for c in guards) / 4


@dataclass(frozen=True, order=True)
class Move:
    """Bits taken from one signal."""

    signal: str
    fraction: int = 0
    integer: int = 0

    def applied(self, design: Design) -> Design | None:
        """None where that leaves no valid format."""
        fmt = core_of(design).formats[self.signal]
        narrower = Format.spanning(
            fmt.signed, fmt.integer - self.integer, fmt.fraction - self.fraction
        )
        try:
            return design.replace(formats={**design.formats, self.signal: str(narrower)})
        except LamafdError:
            return None


def descend(
    start: Candidate, signals: Sequence[str], assess: Callable[[Design], Candidate], share: float
) -> Iterator[Candidate]:
    """Ever cheaper designs that use at most `share` of each limit.

    A move seldom gets better as others are made. So its last price serves as a bound, and only
    the move that looks best is measured again.
    """
    queue = [(0.0, move) for name in signals for move in (Move(name, 1, 0), Move(name, 0, 1))]
    heapq.heapify(queue)
    current = start
    while queue:
        _, move = heapq.heappop(queue)
        design = move.applied(current.design)
        if design is None:
            continue
        saving = current.smooth_cost - cost(design, smooth=True)
        if saving <= 0:
            continue
        trial = assess(design)
        if trial.assessment.failures(share):
            if move.fraction == 1:  # a constant such as 1/√2 may round better with a bit less still
                heapq.heappush(queue, (float("inf"), Move(move.signal, 2, 0)))
            continue
        price = max(trial.harm - current.harm, _LEAST_HARM) / saving
        if not queue or price <= queue[0][0]:
            current = trial
            yield current
            move = Move(move.signal, min(move.fraction, 1), move.integer)
        heapq.heappush(queue, (price, move))
