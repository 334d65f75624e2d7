"""A scenario drives one of a link's blocks from its reset on, in the RTL or in the kernel.

It is a generator: it yields what the block gets in a cycle, and is sent what the block did.
"""

from collections import deque
from collections.abc import Generator, Iterable, Sequence
from itertools import repeat
from typing import NamedTuple

from rtl_tb.drivers.pauses import pauses
from rtl_tb.links.beats import Beat, Octets

QUIET_CYCLES = 50


class Stimulus(NamedTuple):
    beats: list[Beat | Octets | None]  # on each input
    ready: bool  # for the output
    mask: int


class Response(NamedTuple):
    taken: list[bool]
    given: Beat | Octets | None


Scenario = Generator[Stimulus, Response, None]


class Streams:
    """A block's inputs and its output. A seed makes them all pause at random."""

    def __init__(self, inputs: int, seed: int | None = None) -> None:
        self.queues: list[deque[Beat | Octets]] = [deque() for _ in range(inputs)]
        self.offered: list[Beat | Octets | None] = [None] * inputs
        self.idles = [repeat(False) if seed is None else pauses((seed, n)) for n in range(inputs)]
        self.stalls = repeat(False) if seed is None else pauses(seed, run=4)
        self.cycle, self.waited = 0, []  # the cycles in which an input was kept waiting

    def send(self, *beats: Iterable[Beat | Octets]) -> None:
        for queue, own in zip(self.queues, beats, strict=True):
            queue += own

    def expect(
        self, due: Sequence[Beat | Octets], mask: int = 0, quiet: int = QUIET_CYCLES
    ) -> Scenario:
        """Exactly these beats must come, until nothing has moved for `quiet` cycles."""
        seen = silence = 0
        while silence < quiet:
            ready, paused = not next(self.stalls), self._refill()
            taken, beat = yield Stimulus(list(self.offered), ready, mask)
            self.offered = [None if t else own for own, t in zip(self.offered, taken, strict=True)]
            self.cycle += 1
            self.waited += [self.cycle] * any(self.offered)
            if beat:
                assert seen < len(due), f"a beat too many: {beat}"
                assert beat == due[seen], f"beat {seen}: expected {due[seen]}, got {beat}"
                seen += 1
            silence = 0 if beat or any(taken) else silence + (ready and not paused)
        assert seen == len(due), f"it stalled after {seen} of {len(due)} beats"

    @property
    def drained(self) -> bool:
        return not any(self.queues) and not any(self.offered)

    def _refill(self) -> bool:
        """True if an input pauses although it has a beat."""
        paused = False
        for n, queue in enumerate(self.queues):
            idle = next(self.idles[n])
            if queue and not self.offered[n]:
                self.offered[n], paused = None if idle else queue.popleft(), paused or idle
        return paused
