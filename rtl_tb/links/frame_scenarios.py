"""The two ends of a compact link, each on its own against the documented frames."""

import random
from collections.abc import Iterator
from itertools import chain

from lamafd._spec.design import Design, core_of
from rtl_tb.links.beats import Beat, ChannelLayout, Octets
from rtl_tb.links.compact_frames import Framing
from rtl_tb.links.scenario import Scenario, Streams

LATENCY = 12  # cycles at most, of either end
LONG = 560  # vectors in a channel, so that a frame's index goes round twice
# The frames that two such channels lose. The second loses so many at once that its rest is dropped.
GAPS = {3: (range(9, 240), range(270, 500), range(530, LONG - 5)), 4: (range(9, LONG - 30),)}


def pack_scenarios(design: Design, parameters: dict[str, int]) -> list[Scenario]:
    framing = _framing(design, parameters)
    return [keeps_the_pace_of_its_slower_side(framing, True), sends_the_documented_frames(framing)]


def unpack_scenarios(design: Design, parameters: dict[str, int]) -> list[Scenario]:
    framing = _framing(design, parameters)
    return [
        keeps_the_pace_of_its_slower_side(framing, False),
        gives_each_frame_that_is_whole_right_and_new(framing),
    ]


def _framing(design: Design, parameters: dict[str, int]) -> Framing:
    sizes = (parameters[f"{name}_W"] for name in ("PART", "THIRD", "ENTRY", "DATA"))
    return Framing(design, ChannelLayout.of(design), *sizes)


def _frames(framing: Framing, rng: random.Random, number: int, vectors: int) -> list[list[Beat]]:
    """A channel's rows and vectors, with random values in all that a frame carries."""
    layout, users, core = framing.layout, framing.design.users, core_of(framing.design)
    beats, draw, frames = layout.channel(number, vectors), rng.getrandbits, []
    per_beat = core.parallelism.normalise_lanes

    def row(own: list[Beat]) -> Iterator[Beat]:
        codes = (draw(framing.code_bits), *layout.blank.modulations[1:])
        n0, antennas = draw(layout.widths["n0"]), draw(framing.antennas_bits)
        for place, beat in enumerate(own):
            entries = [draw(framing.entry) for _ in range(min(per_beat, users - place * per_beat))]
            lanes = (*entries, *beat.lanes[len(entries) : -1], antennas)
            yield beat._replace(lanes=lanes, n0=n0, modulations=codes)

    def vector(own: list[Beat]) -> Iterator[Beat]:
        tag, bits = draw(8), (framing.part, framing.part, framing.third)
        for place, beat in enumerate(own):
            present = min(layout.user_lanes, users - place * layout.user_lanes)
            lanes = (*map(draw, bits * present), *beat.lanes[3 * present :])
            codes = map(draw, [framing.code_bits * (not core.pd)] * present)
            yield beat._replace(
                lanes=lanes, tag=tag, modulations=(*codes, *beat.modulations[present:])
            )

    while beats:
        of_gram = beats[0].of_gram
        length = layout.link.gram_beats // users if of_gram else layout.vector_beats
        frames.append(list((row if of_gram else vector)(beats[:length])))
        beats = beats[length:]
    return frames


def keeps_the_pace_of_its_slower_side(framing: Framing, packs: bool) -> Scenario:
    streams, frames = Streams(1), _frames(framing, random.Random(1), 7, 40)
    packed = [framing.frame(index, beats) for index, beats in enumerate(frames)]
    given, due = (frames, packed) if packs else (packed, frames)
    streams.send(chain.from_iterable(given))
    yield from streams.expect([*chain.from_iterable(due)], quiet=20)
    cycles = sum(map(max, map(len, frames), map(len, packed)))
    assert streams.cycle - 20 <= cycles + LATENCY, f"{streams.cycle - 20} cycles, not {cycles}"


def sends_the_documented_frames(framing: Framing) -> Scenario:
    rng, streams, due = random.Random(1), Streams(1, seed=1), []

    def with_any_flags(beat: Beat) -> Beat:
        saturated = tuple(rng.random() < 0.1 for _ in beat.saturated)
        return beat._replace(saturated=saturated, bad_frame=rng.random() < 0.1)

    for number, vectors in enumerate((1, 3, 1, 270, 2), 253):
        for index, plain in enumerate(_frames(framing, rng, number, vectors)):
            beats = [with_any_flags(beat) for beat in plain]
            streams.send(beats)
            due += framing.frame(index, beats)
    yield from streams.expect(due, quiet=20)


def _corrupted(framing: Framing, rng: random.Random, index: int, beats: list[Beat]) -> list[Octets]:
    """What a node must drop."""
    frame = framing.frame(index, beats)
    hit, octet = rng.randrange(len(frame)), rng.randrange(framing.beat // 8)
    data = list(frame[hit].data)
    data[octet] ^= 1 << rng.randrange(8)
    choices = [
        [],
        [*frame[:hit], frame[hit]._replace(data=tuple(data)), *frame[hit + 1 :]],
        [*frame[:hit], frame[hit]._replace(last=False), *frame],
        framing.frame(index + 256, beats),
        *(framing.frame(index, beats, surplus) for surplus in (1, 2, 9)),
    ]
    if len(frame) > 1:
        choices.append(framing.frame(index, beats, -1))
    return rng.choice(choices)


def gives_each_frame_that_is_whole_right_and_new(framing: Framing) -> Scenario:
    rng, streams, due = random.Random(1), Streams(1, seed=1), []
    # After a channel's last frame, the same number is a new channel.
    channels = [(0, 2), (255, 1), (255, 1), (0, LONG), (1, LONG), *((n, 3) for n in range(2, 30))]
    for place, (number, vectors) in enumerate(channels):
        newest = -1
        for index, plain in enumerate(_frames(framing, rng, number, vectors)):
            if any(index in gap for gap in GAPS.get(place, ())):
                continue
            flags = {"saturated": (rng.random() < 0.2,) * framing.layout.user_lanes}
            flags["bad_frame"] = rng.random() < 0.2
            beats = [beat._replace(**flags) for beat in plain]
            if place > 2 and rng.random() < 0.25:
                streams.send(_corrupted(framing, rng, index, beats))
                continue
            repeated = not beats[0].last and rng.random() < 0.2
            streams.send(framing.frame(index, beats) * (1 + repeated))
            if index - newest <= 256:
                due, newest = due + beats, index
    yield from streams.expect(due, quiet=20)
