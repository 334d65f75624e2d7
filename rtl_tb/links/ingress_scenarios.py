"""A node's ingress must classify each beat correctly and in time, and drop only late beats.

The scenario plays a link that loses and repeats beats, and a node that makes any move that it may.
"""

import random
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from lamafd._spec.design import Design, core_of
from lamafd._spec.link import LONGEST_REPEAT, positions_may_alias
from rtl_tb.links.beats import Beat, ChannelLayout

RUNS, CYCLES = 15, 250


class NodeControl(NamedTuple):
    """What the node tells the ingress in one cycle, on the ports of these names."""

    number: int = 0
    position: int = 0
    locked: bool = False
    idle: bool = False
    awaited: bool = False
    issue: bool = False
    channel_ends: bool = False
    jumps: bool = False


class Verdict(NamedTuple):
    """How the first beat compares with the node's channel and position."""

    due: bool = False
    newer: bool = False
    gone: bool = False
    older: bool = False


class IngressOutputs(NamedTuple):
    """As sampled after a clock edge."""

    taken: bool
    first: Beat | None
    verdict: Verdict


IngressScenario = Generator[tuple[Beat | None, NodeControl], IngressOutputs, None]


@dataclass
class _Held:
    beat: Beat  # as the ingress must give it
    follows: bool  # it is the successor of the beat before it
    always_late: bool = True
    ever_late: bool = False
    late_cycles: int = 0  # as the first beat


def ingress_scenarios(design: Design, _: dict[str, int]) -> list[IngressScenario]:
    return [_Run(design, seed).scenario() for seed in range(RUNS)]


class _Run:
    def __init__(self, design: Design, seed: int) -> None:
        self.design, self.layout, self.rng = design, ChannelLayout.of(design), random.Random(seed)
        self.first_number = (0, 255, 1, 250, 5)[seed % 5]
        self.odds = (0.01, 0.05, 0.2)[seed % 3]
        self.vectors = self.rng.choices((1, 2), k=256)
        self.jump = 0  # channels, by which the node last jumped

    def scenario(self) -> IngressScenario:
        link, held, rng = self._judged(self._sent()), deque(), self.rng
        offered, control, outputs, in_step = (
            None,
            NodeControl(),
            IngressOutputs(False, None, Verdict()),
            False,
        )
        for _ in range(CYCLES):
            offered = offered or (next(link) if rng.random() > 2 * self.odds else None)
            before, control = outputs, self._next_control(control, outputs.verdict)
            outputs = yield offered and offered[0], control

            for each in held:
                late = self._truth(each.beat, control)[1]
                each.always_late, each.ever_late = each.always_late and late, each.ever_late or late
            used = before.verdict.due and control.awaited and control.issue
            stayed = before.first is not None and outputs.first == before.first
            if before.first is not None:
                first = held[0]
                first.late_cycles += self._truth(first.beat, control)[1]
                must_go = used or control.idle or first.always_late or first.late_cycles > 1
                assert not (stayed and must_go), f"{first.beat} stays after {control}"
                if not stayed:
                    assert must_go or first.ever_late, f"{first.beat} is lost in {control}"
                    held.popleft()
            if outputs.taken:
                held.append(offered[1])
                offered = None
            assert outputs.first is None or outputs.first == held[0].beat, f"{held[0].beat} is next"

            if control.jumps or control.idle or control.issue or (before.first and not stayed):
                in_step = used and control.channel_ends == _ends_channel(before.first)
            follows = in_step and outputs.first is not None and held[0].follows
            self._check(outputs, before.verdict if stayed else None, control, follows)

    def _check(
        self, outputs: IngressOutputs, earlier: Verdict | None, control: NodeControl, follows: bool
    ) -> None:
        """`earlier` is the last verdict on the same beat."""
        verdict, now = outputs.verdict, self._after(control)
        true = self._truth(outputs.first, now._replace(locked=control.locked))[0]
        context = f"{verdict} on {outputs.first} after {control}"
        assert all(v <= t for v, t in zip(verdict, true, strict=True)), f"untrue: {context}"
        assert verdict.due or not follows, f"a successor must be due at once: {context}"
        if earlier is not None and not control.jumps:
            assert control.issue or verdict == true, f"it must be judged by now: {context}"
            if not (control.issue and control.channel_ends):
                assert (verdict.gone and verdict.newer) == true.gone, f"it is gone: {context}"

    def _ahead(self, name: str, value: int, of: int) -> int:
        half = 1 << self.layout.widths[name] - 1
        return (value - of + half) % (2 * half) - half

    def _truth(self, beat: Beat | None, control: NodeControl) -> tuple[Verdict, bool]:
        """The whole verdict, and whether the beat is late."""
        if beat is None:
            return Verdict(), False
        channels = self._ahead("number", beat.number, control.number)
        ahead = (channels, self._ahead("position", beat.position, control.position))
        older = channels < 0 and not control.locked
        return Verdict(ahead == (0, 0), ahead > (0, 0), channels > 0, older), (
            ahead < (0, 0) and not older
        )

    def _after(self, control: NodeControl) -> NodeControl:
        """Where the node stands in the next cycle."""
        number, position = control.number, control.position + control.issue
        if control.issue and control.channel_ends:
            number, position = number + 1, 0
        stops = control.jumps and self.jump < -1  # a node may lock as it goes back
        locked = not control.idle and (control.locked or control.issue or stops)
        return NodeControl(
            (number + control.jumps * self.jump) % 256, position, locked, awaited=control.awaited
        )

    def _next_control(self, previous: NodeControl, verdict: Verdict) -> NodeControl:
        control, rare = self._after(previous), lambda: self.rng.random() < self.odds
        if control.position == 0:
            control = control._replace(awaited=not rare())
            if (rare() and rare()) or (previous.idle and self.rng.random() < 0.7):
                return control._replace(idle=True, awaited=False)
            if not control.locked and (verdict.older or rare()):
                self.jump = -self.rng.choice((1, 1, 2, 6))
                return control._replace(jumps=True)
            if (verdict.gone or not control.awaited) and self.rng.random() < 0.3:
                self.jump = 1
                return control._replace(jumps=True)
        # Another link may have a vector more, or all may lack one.
        vectors = (
            self.vectors[control.number] + (control.number % 7 == 3) - (control.number % 7 == 5)
        )
        ends = control.position + 1 == self.layout.channel_beats(max(vectors, 1))
        may = verdict.due or verdict.newer or not control.awaited
        return control._replace(issue=may and not (rare() or rare()), channel_ends=ends)

    def _sent(self) -> Iterator[Beat]:
        rng, serial, recent = self.rng, count(), deque(maxlen=5)
        for number in count(self.first_number):
            whole = self.layout.channel(number, self.vectors[number % 256])
            for beat in whole if rng.random() > self.odds else ():
                faults = [rng.random() < self.odds / 2 for _ in range(3)]
                beats = [beat] * (not faults[0])
                recent += beats
                beats += list(recent)[rng.randrange(5) :] * faults[1]
                if faults[2]:  # as after a loss so long that the position went round
                    back = LONGEST_REPEAT + rng.randint(-1, 2)
                    beats.append(self.layout.beat(number, beat.position + 1 - back, False))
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
