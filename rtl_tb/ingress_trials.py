"""A node's ingress: its verdicts must be true and prompt, and it may drop only what is late.

The trial plays a link that loses and repeats beats, and a node that makes any move that it may.
"""

import random
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from lamafd._spec.design import Design, core_of
from lamafd._spec.link import LONGEST_REPEAT, positions_may_alias
from link_beats import Beat, Shape

RUNS, CYCLES = 15, 250


class Turn(NamedTuple):
    """As the ingress's ports of these names."""

    number: int = 0
    position: int = 0
    locked: bool = False
    idle: bool = False
    awaited: bool = False
    issue: bool = False
    channel_ends: bool = False
    jumps: bool = False


class Verdict(NamedTuple):
    due: bool = False
    newer: bool = False
    gone: bool = False
    older: bool = False


class Shown(NamedTuple):
    """After a cycle."""

    taken: bool
    first: Beat | None
    verdict: Verdict


IngressTrial = Generator[tuple[Beat | None, Turn], Shown, None]


@dataclass
class _Held:
    beat: Beat  # as it must be shown
    follows: bool  # it is the successor of the beat before it
    always_late: bool = True
    ever_late: bool = False
    late_cycles: int = 0  # as the first beat


def ingress_trials(design: Design, _: dict[str, int]) -> list[IngressTrial]:
    return [_Run(design, seed).trial() for seed in range(RUNS)]


class _Run:
    def __init__(self, design: Design, seed: int) -> None:
        self.design, self.shape, self.rng = design, Shape.of(design), random.Random(seed)
        self.first_number = (0, 255, 1, 250, 5)[seed % 5]
        self.odds = (0.01, 0.05, 0.2)[seed % 3]
        self.vectors = self.rng.choices((1, 2), k=256)
        self.jump = 0  # channels, in the last turn that jumped

    def trial(self) -> IngressTrial:
        link, held, rng = self._judged(self._sent()), deque(), self.rng
        offered, turn, shown, in_step = None, Turn(), Shown(False, None, Verdict()), False
        for _ in range(CYCLES):
            offered = offered or (next(link) if rng.random() > 2 * self.odds else None)
            before, turn = shown, self._next_turn(turn, shown.verdict)
            shown = yield offered and offered[0], turn

            for each in held:
                late = self._truth(each.beat, turn)[1]
                each.always_late, each.ever_late = each.always_late and late, each.ever_late or late
            used = before.verdict.due and turn.awaited and turn.issue
            stayed = before.first is not None and shown.first == before.first
            if before.first is not None:
                first = held[0]
                first.late_cycles += self._truth(first.beat, turn)[1]
                must_go = used or turn.idle or first.always_late or first.late_cycles > 1
                assert not (stayed and must_go), f"{first.beat} stays after {turn}"
                if not stayed:
                    assert must_go or first.ever_late, f"{first.beat} is lost in {turn}"
                    held.popleft()
            if shown.taken:
                held.append(offered[1])
                offered = None
            assert shown.first is None or shown.first == held[0].beat, f"{held[0].beat} is next"

            if turn.jumps or turn.idle or turn.issue or (before.first and not stayed):
                in_step = used and turn.channel_ends == _ends_channel(before.first)
            follows = in_step and shown.first is not None and held[0].follows
            self._check(shown, before.verdict if stayed else None, turn, follows)

    def _check(self, shown: Shown, earlier: Verdict | None, turn: Turn, follows: bool) -> None:
        """`earlier` is the last verdict on the same beat."""
        verdict, now = shown.verdict, self._after(turn)
        true = self._truth(shown.first, now._replace(locked=turn.locked))[0]
        context = f"{verdict} on {shown.first} after {turn}"
        assert all(v <= t for v, t in zip(verdict, true, strict=True)), f"untrue: {context}"
        assert verdict.due or not follows, f"a successor must be due at once: {context}"
        if earlier is not None and not turn.jumps:
            assert turn.issue or verdict == true, f"it must be judged by now: {context}"
            if not (turn.issue and turn.channel_ends):
                assert (verdict.gone and verdict.newer) == true.gone, f"it is gone: {context}"

    def _ahead(self, name: str, value: int, of: int) -> int:
        half = 1 << self.shape.widths[name] - 1
        return (value - of + half) % (2 * half) - half

    def _truth(self, beat: Beat | None, turn: Turn) -> tuple[Verdict, bool]:
        """The whole verdict, and whether the beat is late."""
        if beat is None:
            return Verdict(), False
        channels = self._ahead("number", beat.number, turn.number)
        ahead = (channels, self._ahead("position", beat.position, turn.position))
        older = channels < 0 and not turn.locked
        return Verdict(ahead == (0, 0), ahead > (0, 0), channels > 0, older), (
            ahead < (0, 0) and not older
        )

    def _after(self, turn: Turn) -> Turn:
        """Where the node stands in the next cycle."""
        number, position = turn.number, turn.position + turn.issue
        if turn.issue and turn.channel_ends:
            number, position = number + 1, 0
        stops = turn.jumps and self.jump < -1  # a node may lock as it goes back
        locked = not turn.idle and (turn.locked or turn.issue or stops)
        return Turn((number + turn.jumps * self.jump) % 256, position, locked, awaited=turn.awaited)

    def _next_turn(self, previous: Turn, verdict: Verdict) -> Turn:
        turn, rare = self._after(previous), lambda: self.rng.random() < self.odds
        if turn.position == 0:
            turn = turn._replace(awaited=not rare())
            if (rare() and rare()) or (previous.idle and self.rng.random() < 0.7):
                return turn._replace(idle=True, awaited=False)
            if not turn.locked and (verdict.older or rare()):
                self.jump = -self.rng.choice((1, 1, 2, 6))
                return turn._replace(jumps=True)
            if (verdict.gone or not turn.awaited) and self.rng.random() < 0.3:
                self.jump = 1
                return turn._replace(jumps=True)
        # Another link may have a vector more, or all may lack one.
        vectors = self.vectors[turn.number] + (turn.number % 7 == 3) - (turn.number % 7 == 5)
        ends = turn.position + 1 == self.shape.channel_beats(max(vectors, 1))
        may = verdict.due or verdict.newer or not turn.awaited
        return turn._replace(issue=may and not (rare() or rare()), channel_ends=ends)

    def _sent(self) -> Iterator[Beat]:
        rng, serial, recent = self.rng, count(), deque(maxlen=5)
        for number in count(self.first_number):
            whole = self.shape.channel(number, self.vectors[number % 256])
            for beat in whole if rng.random() > self.odds else ():
                faults = [rng.random() < self.odds / 2 for _ in range(3)]
                beats = [beat] * (not faults[0])
                recent += beats
                beats += list(recent)[rng.randrange(5) :] * faults[1]
                if faults[2]:  # as after a loss so long that the position went round
                    back = LONGEST_REPEAT + rng.randint(-1, 2)
                    beats.append(self.shape.beat(number, beat.position + 1 - back, False))
                for each in beats:
                    yield each._replace(tag=next(serial) % 256, bad_frame=rng.random() < 0.05)

    def _judged(self, sent: Iterator[Beat]) -> Iterator[tuple[Beat, _Held]]:
        """By "Long channels on the exact link" in docs/links.md."""
        number, position, suspect = 0, 0, False
        for beat in sent:
            in_channel = beat.number == number
            jump = self._ahead("position", beat.position, position * in_channel)
            far_back = jump < -LONGEST_REPEAT and not core_of(self.design).compact
            suspect = suspect and in_channel
            suspect |= jump != 0 if positions_may_alias(self.design) else far_back
            judged = beat._replace(bad_frame=beat.bad_frame or suspect)
            yield beat, _Held(judged, follows=in_channel and jump == 0)
            number, position = beat.number, beat.position + 1
            if _ends_channel(beat):
                number, position, suspect = (number + 1) % 256, 0, False


def _ends_channel(beat: Beat) -> bool:
    return bool(beat.frame_ends and beat.last)
