"""A greedy search over formats: always drop the bit that saves most area for the least harm."""

import heapq
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from lamafd._errors import LamafdError
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._studies.budget import SATURATED_UNIT, Assessment, Check
from lamafd._studies.cost import cost

_WIDENINGS = ((0, 1), (1, 0), (0, 2), (2, 0), (2, 2))  # fraction bits, and integer bits
_MOST_OF_A_GAIN = 0.7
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
    def flagged(self) -> float:
        """The largest share that it uses of a limit on `saturated`."""
        guards = self.assessment.guards
        return max((c.share for c in guards if c.unit == SATURATED_UNIT), default=0.0)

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
    start: Candidate,
    signals: Sequence[str],
    assess: Callable[[Design], Candidate],
    share: float,
    keep_range: Container[str] = (),
) -> Iterator[Candidate]:
    """Ever cheaper designs that use at most `share` of each limit.

    A move that failed by a rare event may pass after others, so all get a second chance.
    """
    moves = [Move(name, 1, 0) for name in signals]
    moves += [Move(name, 0, 1) for name in signals if name not in keep_range]
    current = start
    for _ in range(2):
        for cheaper in _descend_once(current, moves, assess, share):
            yield (current := cheaper)


def _descend_once(
    start: Candidate, moves: Sequence[Move], assess: Callable[[Design], Candidate], share: float
) -> Iterator[Candidate]:
    """A move seldom gets better as others are made. So its last price serves as a bound, and only
    the move that looks best is measured again."""
    queue = [(0.0, move) for move in moves]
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
        # A range that is only just enough would fail every later move by chance.
        flags_more = move.integer and trial.flagged > max(current.flagged, share / 2)
        if trial.assessment.failures(share) or flags_more:
            if move.fraction == 1:  # a constant such as 1/√2 may round better with a bit less still
                heapq.heappush(queue, (float("inf"), Move(move.signal, 2, 0)))
            continue
        price = max(trial.harm - current.harm, _LEAST_HARM) / saving
        if not queue or price <= queue[0][0]:
            current = trial
            yield current
            move = Move(move.signal, min(move.fraction, 1), move.integer)
        heapq.heappush(queue, (price, move))


def mended(
    design: Design, signals: Sequence[str], check_of: Callable[[Design], Check], share: float
) -> Design:
    """With the few bits more that bring one check back to `share` of its limit."""

    def widened(start: Design, signal: str, bits: tuple[int, int]) -> Design:
        fraction, integer = bits
        longer, shifted = Move(signal, -fraction, -integer), Move(signal, integer, -integer)
        return longer.applied(start) or shifted.applied(start) or start

    *cheap, ample = _WIDENINGS
    used = check_of(design).share
    gains = {name: used - check_of(widened(design, name, ample)).share for name in signals}
    for name in sorted(signals, key=gains.__getitem__, reverse=True):
        if used <= share or gains[name] <= 0:
            break
        for bits in (*cheap, ample):
            trial = widened(design, name, bits)
            now = check_of(trial).share
            if now <= share or used - now >= _MOST_OF_A_GAIN * min(gains[name], used):
                design, used = trial, now
                break
    return design
