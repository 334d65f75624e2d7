"""When a stream of a bench pauses."""

import random
from collections.abc import Iterator

LONGEST_PAUSE = 512


def pauses(seed: object, run: int = 16, long_ones: float = 1 / 256) -> Iterator[bool]:
    """True where a stream idles: briefly and often, and now and then until every buffer is full."""
    rng = random.Random(str(seed))
    while True:
        yield from [False] * rng.randint(1, run)
        yield from [True] * rng.randint(1, LONGEST_PAUSE if rng.random() < long_ones else 2)
