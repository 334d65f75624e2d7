"""Scores designs on common random draws: errors, MSE, and the rate that the LLRs allow."""

import threading
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from lamafd._arrays import Reals, Singles
from lamafd._channels.model import ChannelModel, HardestChannels
from lamafd._channels.slots import SlotModel
from lamafd._channels.stimulus import Stimulus, transmit
from lamafd._equalize import Equalized, run_model
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.design import Design, core_of
from lamafd._studies.rate import bit_signs, missing_bits
from lamafd._studies.slot_runs import Outcome, RepeatedSlot, received
from lamafd._studies.workers import Workers

_VECTORS_PER_CHANNEL = 14  # whatever the design's: sharing a channel is faster, and changes no mean
_FEWEST_SLOTS = 4
_BATCH_VALUES = 1_000_000  # of H and y together
_USELESS_VARIANCE = 10.0  # above it, a user's variance no longer counts toward the mean
_CACHE_BYTES = 600_000_000
_FIXED_POINT_KEYS = ("word_length", "formats", "hardware")


@dataclass(frozen=True)
class Draws:
    """Channels, symbols and noise. The same seed gives the same ones at every SNR."""

    channels: ChannelModel | SlotModel
    seed: tuple[int, ...]
    snr_db: float
    symbols: int
    reused: bool = False  # by many designs, so a worker should keep them
    level_db: float = 0.0  # of H and y at the bit-true core, above the nominal one
    hardest_of: int = 1  # each channel is the worst conditioned of so many

    def at(self, snr_db: float, symbols: int | None = None) -> "Draws":
        return replace(self, snr_db=snr_db, symbols=symbols or self.symbols)


@dataclass(frozen=True)
class Quality:
    """Sums over each channel's live symbols, so that intervals can take channels as samples.

    For a design that takes a grid, a channel is a slot.
    """

    symbols: int
    bits: float  # of a symbol, in the mean
    errors: Reals
    missing_bits: Reals  # what the LLRs' generalized mutual information lacks of the full rate
    squared_error: float
    variance_error: float  # the sum of squares, in dB, against floating point's variance
    variance: float  # the sum of those that were reported
    flagged: Reals  # the share of each channel's vectors that have `saturated` set
    saturations: Counter[str] = field(default_factory=Counter)

    @property
    def ser(self) -> float:
        return float(self.errors.sum()) / self.symbols

    @property
    def rate_gap(self) -> float:
        return float(self.missing_bits.sum()) / self.symbols

    @property
    def mse(self) -> float:
        return self.squared_error / self.symbols

    @property
    def variance_rms_db(self) -> float:
        return float(np.sqrt(self.variance_error / self.symbols))


def measure(
    design: Design, draws: Sequence[Draws], workers: Workers
) -> list[tuple[Quality, Quality]]:
    """For each set of draws: the design's quality in fixed point, and in floating point."""
    futures = [
        [workers.executor.submit(_score, design, each, batch) for batch in _batches(design, each)]
        for each in draws
    ]
    scores = [[future.result() for future in batches] for batches in futures]
    return [
        (_joined([s[0] for s in batches]), _joined([s[1] for s in batches])) for batches in scores
    ]


def _batches(design: Design, draws: Draws) -> list[range]:
    """The channels' numbers. A long run has an even number of batches, for two cores."""
    if isinstance(draws.channels, SlotModel):
        slots = max(draws.channels.slots_for(draws.seed, draws.symbols, True), _FEWEST_SLOTS)
        return [range(number, number + 1) for number in range(slots)]
    channels = -(-draws.symbols // (design.users * _VECTORS_PER_CHANNEL))
    values = channels * design.antennas * (design.users + _VECTORS_PER_CHANNEL)
    count = 1 if values < _BATCH_VALUES // 4 else 2 * -(-values // (2 * _BATCH_VALUES))
    size = -(-channels // count)
    return [range(first, min(first + size, channels)) for first in range(0, channels, size)]


def _joined(parts: list[Quality]) -> Quality:
    symbols = sum(part.symbols for part in parts)
    return Quality(
        symbols,
        sum(round(part.bits * part.symbols) for part in parts) / symbols,
        np.concatenate([part.errors for part in parts]),
        np.concatenate([part.missing_bits for part in parts]),
        sum(part.squared_error for part in parts),
        sum(part.variance_error for part in parts),
        sum(part.variance for part in parts),
        np.concatenate([part.flagged for part in parts]),
        sum((part.saturations for part in parts), Counter()),
    )


@dataclass(frozen=True)
class _Batch:
    sent: Stimulus
    signs: Singles
    ideal: Quality
    ideal_variance_db: Singles

    @property
    def size(self) -> int:
        return 2 * (self.sent.h.nbytes + self.sent.y.nbytes)


@dataclass(frozen=True)
class _SlotBatch:
    sent: RepeatedSlot
    ideal: Quality
    ideal_variance_db: Singles

    @property
    def size(self) -> int:
        return self.sent.size + 100 * self.ideal.symbols


class _Cache:
    """A worker's batches for one run. Once it is full, further ones are drawn anew each time."""

    def __init__(self) -> None:
        self._lock, self._run, self._size = threading.Lock(), object(), 0
        self._batches: dict[object, _Batch | _SlotBatch] = {}

    def batch(self, design: Design, draws: Draws, numbers: range) -> _Batch | _SlotBatch:
        system = {
            key: value for key, value in asdict(design).items() if key not in _FIXED_POINT_KEYS
        }
        model = draws.channels
        run = (system, (model.mixed() if isinstance(model, SlotModel) else model).identity)
        key = (model.identity, draws.seed, draws.snr_db, draws.hardest_of, numbers)
        with self._lock:
            if run != self._run:
                self._run, self._size, self._batches = run, 0, {}
            if key in self._batches:
                return self._batches[key]
        batch = _drawn(design, draws, numbers)
        with self._lock:
            if draws.reused and run == self._run and self._size + batch.size <= _CACHE_BYTES:
                self._batches[key], self._size = batch, self._size + batch.size
        return batch


_CACHE = _Cache()


def _drawn(design: Design, draws: Draws, numbers: range) -> _Batch | _SlotBatch:
    n0, channels = noise_power(design, draws.snr_db), draws.channels
    if isinstance(channels, SlotModel):
        slot = channels.draw(draws.seed, numbers.start, float(n0))
        found = Outcome.of(slot, received(design, slot, "float"))
        variance_db = 10 * np.log10(found.variance.astype(np.float32))
        return _SlotBatch(RepeatedSlot(slot), _slot_quality(found, variance_db), variance_db)
    rng = np.random.default_rng([*draws.seed, numbers.start])
    if draws.hardest_of > 1:
        channels = HardestChannels.of(channels, draws.hardest_of)
    sent = transmit(design, channels, rng, numbers, n0, _VECTORS_PER_CHANNEL)
    signs = bit_signs(sent.bits, sent.live)
    out = run_model(design, sent.uplink(design), "float")
    variance_db = 10 * np.log10(out.variance.astype(np.float32))
    return _Batch(sent, signs, _quality(design, sent, signs, out, variance_db), variance_db)


def _score(design: Design, draws: Draws, numbers: range) -> tuple[Quality, Quality]:
    batch = _CACHE.batch(design, draws, numbers)
    if isinstance(batch, _SlotBatch):
        found = Outcome.of(batch.sent.slot, batch.sent.received(design, draws.level_db))
        return _slot_quality(found, batch.ideal_variance_db), batch.ideal
    sent = batch.sent.at_level(draws.level_db)
    out = run_model(design, sent.uplink(design), "fixed")
    return _quality(design, sent, batch.signs, out, batch.ideal_variance_db), batch.ideal


def _quality(
    design: Design, sent: Stimulus, signs: Singles, out: Equalized, ideal_variance_db: Singles
) -> Quality:
    channels, live = len(signs), sent.live
    wrong = core_of(design).constellation.is_wrong(out.z, sent.symbols) & live
    error = ((out.z - sent.symbols) * live).view(float).ravel()
    variance_error = (10 * np.log10(out.variance.astype(np.float32)) - ideal_variance_db) * live
    return Quality(
        int(np.count_nonzero(live)),
        signs.shape[-1],
        wrong.reshape(channels, -1).sum(axis=1, dtype=float),
        missing_bits(signs, out.llr),
        float(np.einsum("i,i", error, error)),
        float(np.square(variance_error).sum()),
        float(np.minimum(out.variance, _USELESS_VARIANCE).sum(where=live)),
        (out.saturated & live).any(axis=-1).mean(axis=-1),
        +Counter(out.saturations),
    )


def _slot_quality(found: Outcome, ideal_variance_db: Singles) -> Quality:
    variance_error = 10 * np.log10(found.variance.astype(np.float32)) - ideal_variance_db
    return Quality(
        len(found.error),
        found.bits / len(found.error),
        np.array([np.count_nonzero(found.wrong_bits)], float),
        np.array([found.missing_bits]),
        found.squared_error,
        float(np.square(variance_error).sum()),
        float(np.minimum(found.variance, _USELESS_VARIANCE).sum()),
        np.array([found.flagged.mean()]),
        found.saturations,
    )
