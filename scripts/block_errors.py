"""Counts of lost blocks, and the search for the SNR at which they fall to a given share."""

import argparse
import json
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from study import Array, count

CONFIDENCE, _RESAMPLES = 0.95, 2000
_NEARLY_ALL = 0.9
_SETTINGS = ("design", "prbs", "late_paths", "seed")  # the arguments that change a count


class Losses:
    """The blocks that one receiver lost, by SNR and slot. `path` keeps them for a later run."""

    def __init__(self, lose: Callable[[int, float], int], blocks_per_slot: int, path: Path) -> None:
        self.lose, self.blocks_per_slot, self.path = lose, blocks_per_slot, path
        kept = json.loads(path.read_text()) if path.exists() else {}
        self.counts: dict[float, list[int]] = {float(snr): lost for snr, lost in kept.items()}

    def at(self, snr_db: float, slots: int) -> Array:
        """The share that is lost in each of the first `slots`. None is simulated twice."""
        snr_db = round(float(snr_db), 3)
        lost = self.counts.setdefault(snr_db, [])
        while len(lost) < slots:
            lost.append(self.lose(len(lost), snr_db))
            self.path.parent.mkdir(parents=True, exist_ok=True)
            draft = self.path.with_suffix(".part")
            draft.write_text(json.dumps(self.counts))
            draft.replace(self.path)
        return np.array(lost[:slots]) / self.blocks_per_slot

    def curve(self, slots: int) -> dict[float, Array]:
        """The SNRs that all of these slots have been through."""
        complete = sorted(snr for snr, lost in self.counts.items() if len(lost) >= slots)
        return {snr: self.at(snr, slots) for snr in complete}

    def search(
        self, target: float, snrs: Array, start_db: float, slots: int, whole: bool = True
    ) -> float:
        """One of `snrs` that meets the target while the one below does not. Infinite at a floor.

        A few slots find the way, so that most blocks are spent at these two. Unless the `whole`
        counts are wanted, an SNR is given up as soon as it has lost too many.
        """

        def share(index: int, some: int) -> float:
            return self.at(snrs[index], some).mean()

        def meets(index: int, some: int) -> bool:
            counts = [some] if whole else range(1, some + 1)
            return all(self.at(snrs[index], n).sum() <= target * some + 1e-9 for n in counts)

        def has_floor(index: int, some: int) -> bool:
            """The next SNR loses no fewer blocks, though some get through."""
            if index + 1 == len(snrs):
                return True
            return whole and share(index, some) <= min(share(index + 1, some), _NEARLY_ALL)

        index = int(np.abs(snrs - start_db).argmin())
        for some in (math.ceil(slots / 16), math.ceil(slots / 4), slots):
            while not meets(index, some) and not has_floor(index, some):
                index += 1
            while index and meets(index, some) and meets(index - 1, some):
                index -= 1
        return float(snrs[index]) if meets(index, slots) else math.inf

    def crossing(self, target: float, slots: int) -> tuple[float, Array]:
        """The SNR at the target, and the same for slots that are drawn with replacement.

        Every receiver gets the same draws, so their differences are paired.
        """
        curve = self.curve(slots)
        snrs, lost = np.array(list(curve)), np.array(list(curve.values()))
        least = 0.5 / slots / self.blocks_per_slot
        draws = np.random.default_rng(0).integers(slots, size=(_RESAMPLES, slots))
        found, *resampled = (
            _interpolated(snrs, np.log(np.maximum(lost[:, each].mean(1), least) / target))
            for each in (np.arange(slots), *draws)
        )
        return (found if lost.mean(1).min() <= target else math.inf), np.array(resampled)


def _interpolated(snrs: Array, excess: Array) -> float:
    """Where `excess` first falls to 0. Beyond the measured SNRs, it keeps its mean slope."""
    below = np.flatnonzero(excess <= 0)
    low, high = (below[0] - 1, below[0]) if below.size and below[0] else (0, len(snrs) - 1)
    if excess[low] <= excess[high]:
        return -math.inf if below.size else math.inf
    return snrs[low] + (snrs[high] - snrs[low]) * excess[low] / (excess[low] - excess[high])


def interval(resampled: Array) -> tuple[float, float]:
    tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    low, high = np.nanquantile(resampled, tails, method="nearest")
    return float(low), float(high)


def parse(parser: argparse.ArgumentParser, slots: int, out: str) -> argparse.Namespace:
    """Adds the arguments of every count. A folder is reused only for the same simulation."""
    add = parser.add_argument
    add("--slots", type=count, default=slots, metavar="N", help="at each SNR that is reported")
    add("--seed", type=int, default=1)
    add("--out", type=Path, default=Path(out), help="a folder for the counts")
    add("--resume", action="store_true", help="add slots, cases or receivers to those in --out")
    given = parser.parse_args()
    if given.seed < 0:
        parser.error("choose a --seed of 0 or more.")
    settings = {name: repr(vars(given).get(name)) for name in _SETTINGS}
    record, text = given.out / "settings.json", json.dumps(settings)
    if not given.out.exists():
        given.out.mkdir(parents=True)
        record.write_text(text)
    elif not given.resume:
        parser.error(f"{given.out} exists. Choose another --out, or go on with --resume.")
    elif not record.exists() or record.read_text() != text:
        parser.error(f"{given.out} was made with other settings. Choose another --out.")
    return given
