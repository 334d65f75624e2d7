"""Where in the run a capture starts, if that is not at its first beat."""

from functools import cached_property

import numpy as np

from lamafd._arrays import Ints

_VOTING_BEATS, _SCORED_BEATS, _FINALISTS = 8, 256, 64


def agreement(expected: Ints, actual: Ints) -> tuple[Ints, Ints]:
    """For each column: the values that agree, and those compared. Zeros would agree by chance."""
    common = min(len(expected), len(actual))
    telling = expected[:common] != 0
    return (telling & (expected[:common] == actual[:common])).sum(axis=0), telling.sum(axis=0)


def realigned(expected: Ints, actual: Ints, covered: list[int]) -> Ints:
    """What to hold `actual` against where it may have lost or repeated beats.

    A beat that is found whole among the expected ones stands for itself, wherever it is.
    """
    weights = np.random.default_rng(0).integers(2**62, size=len(covered))
    there, actual = expected[: len(actual)].copy(), actual[: len(expected)]
    found = np.isin(actual[:, covered] @ weights, expected[:, covered] @ weights)
    there[found] = actual[found]
    return there


class Placer:
    """Tags repeat every 256 vectors, so the other fields decide between their places."""

    def __init__(self, expected: Ints, keys: list[int]) -> None:
        self._expected, self._keys = expected, keys

    @cached_property
    def _index(self) -> dict[int, tuple[Ints, Ints]]:
        orders = {key: np.argsort(self._expected[:, key], stable=True) for key in self._keys}
        return {key: (order, self._expected[order, key]) for key, order in orders.items()}

    def start_of(self, beats: Ints, covered: list[int]) -> int:
        starts = [np.zeros(1, np.int64)]
        for key in set(self._keys) & set(covered):
            order, values = self._index[key]
            for number, value in enumerate(beats[:_VOTING_BEATS, key]):
                low, high = np.searchsorted(values, [value, value + 1])
                starts.append(order[low:high] - number)
        places, votes = np.unique(np.concatenate(starts).clip(min=0), return_counts=True)
        finalists = np.sort(places[np.argsort(-votes, stable=True)[:_FINALISTS]])
        sample = beats[:_SCORED_BEATS, covered]

        def score(start: int) -> tuple[int, int]:
            """The first beats count most, since a beat that is lost moves all that follow."""
            there = self._expected[start : start + len(sample), covered]
            equal = there == sample[: len(there)]
            return int(np.cumprod(equal.all(axis=1)).sum()), int(equal.sum())

        return int(max(finalists, key=score))
