"""Ways to number the channels in the headers of `h`, and the outputs that each must give."""

from collections.abc import Sequence

from lamafd._spec.design import Design
from rtl_tb.links.losses import Phase, PhaseBuilder

Header = int | None  # None is a channel that the cluster never gets
Channels = Sequence[tuple[Header, Header, Header]]


def _counted(numbers: Sequence[int], missed: Sequence[int] = (), by: int = 1) -> Channels:
    """Every cluster has the counter, but cluster `by` misses some channels."""
    return [
        tuple(None if c == by and number in missed else number % 256 for c in range(3))
        for number in numbers
    ]


_WRAP, _EVERYONE = range(252, 259), (0, 1, 2)
# Each starts from a reset, and is a list of stretches: the active clusters, and the channels.
NUMBERINGS: dict[str, list[tuple[tuple[int, ...], Channels]]] = {
    name: [(_EVERYONE, channels)]
    for name, channels in {
        "255 is missed": _counted(_WRAP, [255]),
        "0 is missed": _counted(_WRAP, [256], by=0),
        "1 is missed": _counted(_WRAP, [257], by=2),
        "254 and 255 are missed": _counted(_WRAP, [254, 255], by=0),
        "255 and 0 are missed": _counted(_WRAP, [255, 256]),
        "steps of 2, and 254 is missed": _counted(range(250, 260, 2), [254]),
        "steps of 127 land on 0": _counted(range(2, 600, 127)),
        "steps of 63, and 193 is missed": _counted(range(4, 400, 63), [193]),
        "0 is left out, and 255 is missed": _counted([254, 255, 257, 258], [255]),
        "the first channel is missed": _counted([200, 201, 202], [200]),
        "the first channel is 255, and is missed": _counted([255, 256, 257], [255], by=0),
        "a counter beside one number and zeros": [
            (n % 256, 253 * (n == 253), n % 256) for n in range(253, 259)
        ],
        "a counter beside a number now and then": [
            (n % 256, n % 256 * (n % 3 == 2), n % 256) for n in range(251, 260)
        ],
        "a counter beside zeros": [(n, 0, n) for n in range(4)],
        "a counter beside one that stops counting": [(n, n * (n < 7), n) for n in range(5, 10)],
    }.items()
} | {
    f"a cluster stops at {before[-1] % 256}, and rejoins at 0": [
        (_EVERYONE, _counted(before)),
        ((0, 2), _counted(away, away)),
        (_EVERYONE, _counted([512, 513])),
    ]
    for before, away in (([199, 200], [300, 400]), ([254, 255, 256, 260], [330, 400]))
}


def numbered(design: Design, name: str) -> list[Phase]:
    """All tags are equal, so that they cannot reveal a wrong number."""
    builder = PhaseBuilder(design, tags=1)
    return [builder.numbered(active, channels) for active, channels in NUMBERINGS[name]]
