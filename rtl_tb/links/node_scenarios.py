"""A node on links that lose and repeat beats, disagree, pause and die. See docs/links.md."""

import random
from collections.abc import Iterator
from itertools import count

from lamafd._spec.design import Design
from lamafd._spec.link import GIVE_UP_CYCLES
from rtl_tb.links.beats import Beat, ChannelLayout
from rtl_tb.links.scenario import Scenario, Streams

CHANNELS, FIRST_NUMBER = 70, 220
MASKED = 0  # this link starts late, then sends as the others do, and must not count


def node_scenarios(design: Design, parameters: dict[str, int]) -> list[Scenario]:
    scenarios = (
        flags_a_frame_that_ends_at_another_beat,
        takes_up_the_active_links_number_after_a_reset_or_a_pause,
        flags_a_first_channel_that_a_link_lacks,
        goes_on_if_its_links_start_too_far_apart,
        takes_a_beat_from_every_link_in_each_cycle,
        adds_what_belongs_together_and_flags_the_rest,
        reads_its_mask_between_channels,
        gives_up_only_a_link_that_is_masked_and_silent,
        waits_anew_for_the_next_masked_link,
    )
    return [scenario(ChannelLayout.of(design), parameters["LINKS"]) for scenario in scenarios]


def _flagged(beats: list[Beat]) -> list[Beat]:
    return [beat._replace(bad_frame=True) for beat in beats]


def _faulty_beats(layout: ChannelLayout, link: int, vectors: list[int]) -> Iterator[Beat]:
    rng = random.Random(link)
    # Only a beat's last place varies, so that a node which looks at the first one fails.
    others = (0,) * (layout.user_lanes - 1)
    for channel in range(3 * (link == MASKED), CHANNELS):
        # The first and the last channel are whole, so that the run has a clear start and end.
        odds = 0.04 * (channel % 3 == 1) * (channel < CHANNELS - 1)
        if odds and (rng.random() < 0.15 or channel % 30 == 1):
            continue
        sent = []
        for beat in layout.channel(
            FIRST_NUMBER + channel, vectors[channel] + (rng.random() < 5 * odds)
        ):
            rare, position = [rng.random() < odds for _ in range(6)], beat.position
            own = beat._replace(
                lanes=tuple(rng.getrandbits(layout.widths["lanes"]) for _ in beat.lanes),
                n0=link + 1,
                tag=(channel + layout.frame_of(position) + 1) ^ rare[0],
                modulations=(*others, (channel + position + rare[1]) % 4),
                saturated=(*others, rare[2]),
                bad_frame=rare[3],
            )
            lost_by_all = channel % 12 == 4 and position % 5 == channel // 12 % 5
            if not (rare[4] or lost_by_all):
                sent.append(own)
                yield own
                # A link that tries again goes back a few beats, which then follow each other.
                yield from sent[-1 - position % 4 :] if rare[5] else ()


def _merged(layout: ChannelLayout, number: int, links: list[list[Beat]]) -> Iterator[Beat]:
    held = [{b.position: b for b in beats if b.number == number % 256} for beats in links]
    bad_gram = False
    for position in count() if any(held) else ():
        frame, members = (
            layout.frame_of(position),
            [own[position] for own in held if position in own],
        )
        first = members[0] if members else layout.blank
        if position == 0 or frame != layout.frame_of(position - 1):
            tag, bad = first.tag, bad_gram
            last = frame >= 0 and all(
                own[position].last if position in own else max(own, default=-1) < position
                for own in held
            )
        shared = (False, first.tag, first.modulations, last)
        bad |= len(members) < len(links)
        bad |= any((m.bad_frame, m.tag, m.modulations, m.last) != shared for m in members)
        bad_gram = bad if frame < 0 else bad_gram
        lanes = zip(layout.blank.lanes, *(member.lanes for member in members), strict=True)
        flags = zip(layout.blank.saturated, *(member.saturated for member in members), strict=True)
        beat = layout.beat(number, position, last, tag=tag, bad_frame=bad, n0=first.n0)
        yield beat._replace(
            lanes=tuple(sum(terms) % (1 << layout.widths["lanes"]) for terms in lanes),
            modulations=first.modulations,
            saturated=tuple(map(any, flags)),
        )
        if last and beat.frame_ends:
            break


def adds_what_belongs_together_and_flags_the_rest(layout: ChannelLayout, links: int) -> Scenario:
    vectors = random.Random(1).choices((1, 2, 3), k=CHANNELS)
    sent = [list(_faulty_beats(layout, link, vectors)) for link in range(links)]
    active = [beats for link, beats in enumerate(sent) if link != MASKED]
    numbers = range(FIRST_NUMBER, FIRST_NUMBER + CHANNELS)
    due = [beat for number in numbers for beat in _merged(layout, number, active)]
    assert 0.05 < sum(beat.bad_frame for beat in due) / len(due) < 0.5
    streams = Streams(links, seed=1)
    streams.send(*sent)
    yield from streams.expect(due, (1 << links) - 1 & ~(1 << MASKED))


def _begun(layout: ChannelLayout, streams: Streams, number: int) -> tuple[list[Beat], int]:
    """Sends all but the first link the whole of a channel of ones. That one lacks two vectors."""
    beats, cut = layout.channel(number, 3, lanes=1), -2 * layout.vector_beats
    streams.send(beats[:cut], *[beats] * (len(streams.queues) - 1))
    return beats[cut:], cut


def reads_its_mask_between_channels(layout: ChannelLayout, links: int) -> Scenario:
    streams, everyone = Streams(links), (1 << links) - 1
    rest, cut = _begun(layout, streams, 0)
    yield from streams.expect(layout.channel(0, 3, links)[:cut], everyone, quiet=20)
    yield from streams.expect([], everyone - 1, quiet=GIVE_UP_CYCLES - 50)
    streams.send(rest, *[[]] * (links - 1))
    streams.send(*[layout.channel(1, 1, lanes=1)] * links)
    due = layout.channel(0, 3, links)[cut:] + layout.channel(1, 1, links - 1)
    yield from streams.expect(due, everyone - 1, quiet=20)


def gives_up_only_a_link_that_is_masked_and_silent(layout: ChannelLayout, links: int) -> Scenario:
    streams, everyone = Streams(links), (1 << links) - 1
    # The second link is masked too, but goes on.
    for number, active_for, masked_for in (
        (0, 20, GIVE_UP_CYCLES + 10),
        (1, GIVE_UP_CYCLES + 50, 20),
    ):
        _, cut = _begun(layout, streams, number)
        yield from streams.expect(layout.channel(number, 3, links)[:cut], everyone, active_for)
        due = _flagged(layout.channel(number, 3, links - 1)[cut:])
        yield from streams.expect(due, everyone - 0b11, masked_for)
        yield from streams.expect([], everyone, quiet=3)


def waits_anew_for_the_next_masked_link(layout: ChannelLayout, links: int) -> Scenario:
    """The first link dies after a vector. The second, which is masked too, pauses after two."""
    streams, everyone, step = Streams(links), (1 << links) - 1, layout.vector_beats
    beats, due = layout.channel(0, 3, 1), _flagged(layout.channel(0, 3, links - 1))
    streams.send(beats[: -2 * step], beats[:-step], *[beats] * (links - 2))
    yield from streams.expect(layout.channel(0, 3, links)[: -2 * step], everyone, quiet=20)
    yield from streams.expect(due[-2 * step : -step], everyone - 0b11, GIVE_UP_CYCLES - 10)
    streams.send([], beats[-step:], *[[]] * (links - 2))
    yield from streams.expect(due[-step:], everyone - 0b11, quiet=20)


def takes_up_the_active_links_number_after_a_reset_or_a_pause(
    layout: ChannelLayout, links: int
) -> Scenario:
    streams, mask = Streams(links), (1 << links) - 2
    # Behind the node, ahead of it, and where it is. The masked link is always older.
    for number in (0, 250, 5, 6, 200, 200):
        yield from streams.expect([], mask, quiet=3)
        streams.send(
            layout.channel(number - 9, 1, 5), *[layout.channel(number, 1, 1)] * (links - 1)
        )
        yield from streams.expect(layout.channel(number, 1, links - 1), mask, quiet=60)
        yield from streams.expect([], 0, quiet=3)
        streams.send(*[layout.channel(number + 3, 4)] * links)
        yield from streams.expect([], 0, quiet=10)
        assert streams.drained, "a node without an active link must drop everything"


def flags_a_first_channel_that_a_link_lacks(layout: ChannelLayout, links: int) -> Scenario:
    """Each link starts a channel before the one that came before it."""
    streams, everyone = Streams(links), (1 << links) - 1
    for last, step in ((5, 1), (128, 1), (201, 1), (256, 1), (250, 127 // (links - 1))):
        numbers = range(last - step * (links - 1), last + 1, step)
        due = [beat for n, at in enumerate(numbers, 1) for beat in layout.channel(at, 1, n)]
        whole = -layout.channel_beats(1)
        for link in range(links):
            yield from streams.expect([], everyone, quiet=5)
            own = [beat for at in numbers[-1 - link :] for beat in layout.channel(at, 1, 1)]
            streams.send(*[own * (other == link) for other in range(links)])
        yield from streams.expect(_flagged(due[:whole]) + due[whole:], everyone, quiet=300)
        yield from streams.expect([], 0, quiet=3)


def goes_on_if_its_links_start_too_far_apart(layout: ChannelLayout, links: int) -> Scenario:
    """0 and 128 are each older than the other."""
    streams = Streams(links)
    yield from streams.expect([], 0b11, quiet=3)
    streams.send(
        layout.channel(0, 1, 1) + layout.channel(128, 1, 1),
        layout.channel(128, 1, 1),
        *[[]] * (links - 2),
    )
    yield from streams.expect(layout.channel(128, 1, 2), 0b11)


def flags_a_frame_that_ends_at_another_beat(layout: ChannelLayout, links: int) -> Scenario:
    streams, everyone = Streams(links), (1 << links) - 1
    start, end = layout.link.gram_beats, layout.link.gram_beats + layout.vector_beats
    for number, place in enumerate((end - 1, start)):
        beats, due = layout.channel(number, 3, 1), layout.channel(number, 3, links)
        odd = beats[place]._replace(frame_ends=not beats[place].frame_ends)
        streams.send(*[beats] * (links - 1), [*beats[:place], odd, *beats[place + 1 :]])
        # A link whose frame goes on is out of step, and is left out.
        after = (
            due[end:] if odd.frame_ends else _flagged(layout.channel(number, 3, links - 1)[end:])
        )
        yield from streams.expect(due[:place] + _flagged(due[place:end]) + after, everyone, 20)


def takes_a_beat_from_every_link_in_each_cycle(layout: ChannelLayout, links: int) -> Scenario:
    """Also from a masked link, whose cluster would otherwise fall ever further behind."""
    streams, numbers = Streams(links), range(300 // layout.channel_beats(1) + 1)
    beats = [beat for number in numbers[:120] for beat in layout.channel(number, 1)]
    for behind in (0, 3, 40):
        streams.send(beats[:1] * behind + beats, *[beats] * (links - 1))
        streams.cycle, streams.waited = 0, []
        yield from streams.expect(beats, (1 << links) - 2, quiet=10)
        assert max(streams.waited, default=0) < 100, f"links waited in cycles {streams.waited}"
        yield from streams.expect([], 0, quiet=10)
        yield from streams.expect([], (1 << links) - 2, quiet=3)
