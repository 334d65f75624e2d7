"""Monte Carlo error rates. A result depends on the seed, and not on how the work is shared out."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from dataclasses import asdict, dataclass, field, fields

import numpy as np

from lamafd._arrays import Reals
from lamafd._channels.model import ChannelModel
from lamafd._channels.slots import Slot, SlotModel
from lamafd._channels.stimulus import Stimulus, transmit
from lamafd._clipping import INPUTS, Clipping
from lamafd._equalize import run_model
from lamafd._progress import SILENT, Finished, Progress
from lamafd._reference.state_evolution import noise_power
from lamafd._saturation import Summary, diagnose, summary
from lamafd._spec.design import core_of
from lamafd._studies.analysis import predict
from lamafd._studies.curves import Curve
from lamafd._studies.intervals import GroupedMean
from lamafd._studies.rate import bit_signs, missing_bits
from lamafd._studies.slot_runs import Outcome, received, with_known_channel
from lamafd._studies.workers import Workers

_BATCH_VALUES = 400_000  # of H and y together: large enough for NumPy, small enough for the cache
_LEAST_CHANNELS = 100  # before a point may stop, so that its interval means something


@dataclass(frozen=True)
class Experiment:
    curve: Curve
    channels: ChannelModel | SlotModel
    snr_db: Sequence[float]
    level_db: float = 0.0  # a gain on H and y, and on N0 with them


@dataclass(frozen=True)
class Effort:
    """A point stops at `errors` symbol errors, or at `vectors` vectors.

    Slots are counted by their data elements. They never stop early, so all points share them.
    """

    errors: int
    vectors: int
    seed: int
    diagnosed: bool = True  # or else a point counts what clipped, but never says that it is spoilt


@dataclass(frozen=True)
class Point:
    """Each `low` and `high` bounds a confidence interval that counts channels as the samples.

    For a design that takes a grid, a channel is a slot, and a vector is a data element.
    """

    curve: str
    arithmetic: str
    snr_db: float
    ser: float
    ser_low: float
    ser_high: float
    ber: float
    ber_low: float
    ber_high: float
    mse: float
    mse_low: float
    mse_high: float
    variance: float  # the mean of what the equalizer reported
    predicted_ser: float  # by the state evolution, for i.i.d. channels
    predicted_variance: float
    vectors: int
    channels: int
    symbol_errors: int
    clipped_inputs: int
    rate: float  # the LLRs' generalized mutual information, in bits a symbol
    saturated: float  # the share of the outputs that have the flag
    saturation: Summary  # what clipped, and the diagnosis if that spoilt the point
    saturated_vectors: float = field(repr=False)  # the share with the flag on any of their outputs
    bits: float = field(repr=False)  # of a symbol, in the mean

    def row(self) -> tuple[object, ...]:
        return tuple(getattr(self, name) for name in POINT_COLUMNS)


POINT_COLUMNS = [each.name for each in fields(Point) if each.repr and each.name != "saturation"]


@dataclass(frozen=True)
class _Counts:
    symbol_errors: GroupedMean = field(default_factory=GroupedMean)
    bit_errors: GroupedMean = field(default_factory=GroupedMean)
    squared_error: GroupedMean = field(default_factory=GroupedMean)
    variance: GroupedMean = field(default_factory=GroupedMean)
    missing_bits: float = 0
    vectors: int = 0
    flagged_vectors: int = 0
    clipping: Clipping = field(default_factory=Clipping)

    def __add__(self, other: "_Counts") -> "_Counts":
        return _Counts(*(value + getattr(other, name) for name, value in vars(self).items()))


@dataclass(frozen=True)
class _Batch:
    """Channels `first` onward. The draws are the same at every SNR, and for every curve."""

    seed: int
    first: int
    channels: int
    vectors_per_channel: int


def measure_error_rates(
    experiments: Sequence[Experiment],
    effort: Effort,
    workers: Workers,
    finished: Finished,
    progress: Progress = SILENT,
) -> list[Point]:
    """Experiments of one size and modulation see the same channels, symbols and noise."""
    per_channel = min(each.curve.design.vectors_per_channel for each in experiments)
    together: dict[tuple[float, object], list[Experiment]] = {}
    for each in experiments:
        design = each.curve.design
        noise_power(design, each.snr_db)  # refuses an SNR out of range before the long work
        for snr_db in dict.fromkeys(each.snr_db):
            draws = (design.antennas, design.users, design.modulation, each.channels, each.level_db)
            together.setdefault((float(snr_db), draws), []).append(each)

    points: list[Point] = []
    for done, ((snr_db, _), group) in enumerate(together.items()):
        key = f"{snr_db} dB: {'; '.join(each.curve.label for each in group)}"
        if key not in finished:
            for vectors, counts in _run(group, snr_db, per_channel, effort, workers):
                progress(
                    "Error rate", done * effort.vectors + vectors, len(together) * effort.vectors
                )
                latest = counts
            finished[key] = [
                asdict(_point(each.curve, snr_db, latest[i], effort.diagnosed))
                for i, each in enumerate(group)
            ]
        points += [Point(**point) for point in finished[key]]
    order = [(each.curve.label, each.curve.arithmetic) for each in experiments]
    return sorted(points, key=lambda p: (order.index((p.curve, p.arithmetic)), p.snr_db))


def _run(
    group: list[Experiment], snr_db: float, per_channel: int, effort: Effort, workers: Workers
) -> Iterator[tuple[int, list[_Counts]]]:
    """After each batch: the vectors so far, and each curve's counts.

    Workers run ahead, but batches are counted in order, and only for curves that still need them.
    """
    counts = [_Counts() for _ in group]
    running = dict(enumerate(each.curve for each in group))
    batches, slots = _batches(group[0], per_channel, effort), core_of(group[0].curve.design).grid
    queue: deque[tuple[_Batch, Future[dict[int, _Counts]]]] = deque()
    while running:
        while len(queue) <= workers.count and (batch := next(batches, None)):
            queue.append(
                (
                    batch,
                    workers.executor.submit(_count, dict(running), group[0], snr_db, batch),
                )
            )
        if not queue:
            return
        batch, result = queue.popleft()
        for index in list(running):
            counts[index] += result.result()[index]
            errors = counts[index].symbol_errors
            if errors.total >= effort.errors and errors.groups >= _LEAST_CHANNELS and not slots:
                del running[index]
        yield min(max(each.vectors for each in counts), effort.vectors), counts
    for _, result in queue:
        result.cancel()


def _batches(draws: Experiment, per_channel: int, effort: Effort) -> Iterator[_Batch]:
    if isinstance(draws.channels, SlotModel):
        for number in range(draws.channels.slots_for([effort.seed], effort.vectors)):
            yield _Batch(effort.seed, number, 1, 0)
        return
    antennas, users = draws.curve.design.antennas, draws.curve.design.users
    step = max(_BATCH_VALUES // ((antennas + users) * (users + 2 * per_channel)), 1)
    whole, left_over = divmod(effort.vectors, per_channel)
    for first in range(0, whole, step):
        yield _Batch(effort.seed, first, min(step, whole - first), per_channel)
    if left_over:
        yield _Batch(effort.seed, whole, 1, left_over)


def _count(
    curves: dict[int, Curve], draws: Experiment, snr_db: float, batch: _Batch
) -> dict[int, _Counts]:
    design = next(iter(curves.values())).design
    n0 = noise_power(design, snr_db)
    if isinstance(draws.channels, SlotModel):
        slot = draws.channels.draw([batch.seed], batch.first, float(n0))
        return {index: _score_slot(curve, slot, draws.level_db) for index, curve in curves.items()}
    rng = np.random.default_rng([batch.seed, batch.first])
    numbers = range(batch.first, batch.first + batch.channels)
    sent = transmit(design, draws.channels, rng, numbers, n0, batch.vectors_per_channel)
    sent = sent.at_level(draws.level_db)
    return {index: _score(curve, sent) for index, curve in curves.items()}


def _score(curve: Curve, sent: Stimulus) -> _Counts:
    """An idle layer sends nothing, so it counts in no score."""
    uplink, live = sent.uplink(curve.design), sent.live

    def by_channel(values: Reals, each: int = 1) -> GroupedMean:
        return GroupedMean.of((values * live).sum(axis=(1, 2)), each * live.sum(axis=(1, 2)))

    out = run_model(curve.design, uplink, curve.arithmetic)
    wrong = core_of(curve.design).constellation.decide(out.z) != sent.bits
    return _Counts(
        by_channel(wrong.any(axis=-1)),
        by_channel(wrong.sum(axis=-1), each=wrong.shape[-1]),
        by_channel(np.abs(out.z - sent.symbols) ** 2),
        by_channel(out.variance),
        float(missing_bits(bit_signs(sent.bits, live), out.llr).sum()),
        math.prod(live.shape[:-1]),
        int((out.saturated & live).any(axis=-1).sum()),
        Clipping.of(curve.design, uplink, out),
    )


def _score_slot(curve: Curve, slot: Slot, level_db: float) -> _Counts:
    if curve.known_channel:
        found = Outcome.of(slot, with_known_channel(curve.design, slot))
        clipping = Clipping(len(found.flagged), len(found.error))
    else:
        outputs = received(curve.design, slot, curve.arithmetic, level_db)
        found = Outcome.of(slot, outputs)
        clipping = sum((each._clipping for each in outputs), Clipping())
    symbols = len(found.error)
    return _Counts(
        GroupedMean.of([np.count_nonzero(found.wrong_bits)], symbols),
        GroupedMean.of([found.wrong_bits.sum()], found.bits),
        GroupedMean.of([found.squared_error], symbols),
        GroupedMean.of([found.variance.sum()], symbols),
        found.missing_bits,
        len(found.flagged),
        int(found.flagged.sum()),
        clipping,
    )


def _point(curve: Curve, snr_db: float, counts: _Counts, diagnosed: bool) -> Point:
    errors, bits, error = counts.symbol_errors, counts.bit_errors, counts.squared_error
    predicted, clipping = predict(curve.design, snr_db), counts.clipping
    return Point(
        curve.label,
        curve.arithmetic,
        snr_db,
        errors.mean,
        *errors.rate_interval,
        bits.mean,
        *bits.rate_interval,
        error.mean,
        max(error.mean - error.half_width, 0),
        error.mean + error.half_width,
        counts.variance.mean,
        predicted.ser,
        predicted.variance,
        counts.vectors,
        errors.groups,
        round(errors.total),
        sum(clipping.counts[name] for name in INPUTS),
        bits.samples / errors.samples - counts.missing_bits / errors.samples,
        clipping.flagged / clipping.outputs,
        summary(clipping, diagnose(curve.design, clipping, errors.total) if diagnosed else None),
        counts.flagged_vectors / counts.vectors,
        bits.samples / errors.samples,
    )
