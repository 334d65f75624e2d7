"""Finds the cheapest formats that keep a loss budget, and confirms them on fresh draws."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from itertools import count

import numpy as np

from lamafd._channels.model import ChannelModel
from lamafd._progress import SILENT, Finished, Progress
from lamafd._spec.design import Design, core_of
from lamafd._spec.signals import MAX_WIDTH, MIN_WIDTH
from lamafd._studies.analysis import snr_for_ser
from lamafd._studies.budget import FLOOR_SYMBOLS, Assessment, Check, Goal, Judge
from lamafd._studies.quality import Draws, measure
from lamafd._studies.ranges import measured_formats
from lamafd._studies.search import Candidate, Move, descend
from lamafd._studies.workers import Workers

_SEARCH_SHARE = 0.8  # of each limit: a search overfits its draws, and fresh ones scatter
_CONFIRMATIONS = 4
_CONFIRMING_FACTOR = 4  # times the search's symbols
_OTHER_SNRS_SHARE = 8  # away from the target, the search needs only this part of the symbols
_BELOW_TARGET_DB, _HIGHEST_SNR_DB = 8, 30.0
_EXPECTED_TRIALS = 550  # for the progress bar alone


@dataclass(frozen=True)
class Request:
    design: Design  # its [formats] stay as they are
    channels: ChannelModel
    budget_db: float
    ser: float
    snr_range_db: tuple[float, float] | None
    symbols: int
    seed: int


@dataclass
class Exploration:
    request: Request
    goal: Goal | None = None
    failure: str | None = None  # why no design keeps the budget
    winner: Candidate | None = None  # as assessed on fresh draws; after a failure, the best tried
    attempts: int = 0  # at confirming
    trials: list[Candidate] = field(default_factory=list)
    uniform: dict[int, Candidate] = field(default_factory=dict)
    # For each signal, the winner with one fraction bit less, and with one integer bit less.
    sensitivity: dict[str, list[Candidate | None]] = field(default_factory=dict)

    @property
    def uniform_width(self) -> int | None:
        """The narrowest word length that keeps the budget."""
        return min(
            (w for w, c in self.uniform.items() if not c.assessment.failures()), default=None
        )


def explore(
    request: Request, workers: Workers, finished: Finished, progress: Progress = SILENT
) -> Exploration:
    result = Exploration(request)
    plain = request.design.replace(word_length=None)
    draws = Draws(request.channels, (request.seed, 0), 0, request.symbols)
    progress("Floating point", 0, None)
    goal = _goal(request, plain, draws, workers)
    progress("Floating point", 1, 1)
    if isinstance(goal, str):
        return replace(result, failure=goal)
    result.goal = goal

    other_symbols = request.symbols // _OTHER_SNRS_SHARE
    judge = Judge(goal, replace(draws, reused=True), other_symbols, workers)
    remembered, counter = _remembering(judge, "search", finished), count(1)

    def assess(design: Design) -> Candidate:
        done = next(counter)
        progress("Search", done, max(_EXPECTED_TRIALS, done + 20))
        return remembered(design)

    def trial(design: Design) -> Candidate:
        result.trials.append(assess(design))
        return result.trials[-1]

    free = [name for name in core_of(plain).formats if name not in plain.formats]
    start = _start(request, plain, goal, free, trial)
    if failures := start.assessment.failures():
        pinned = f" The design fixes {', '.join(plain.formats)}: widen or free them." * bool(
            plain.formats
        )
        reason = f"even with wide formats, {failures[0]}.{pinned or ' Raise --budget.'}"
        return replace(result, winner=start, failure=reason)

    path = [start, *descend(start, free, trial, _SEARCH_SHARE)]
    result.uniform = _uniform(plain, assess)
    _confirm(result, path, workers, finished, progress)
    if result.winner and not result.failure:
        for name in free:
            narrower = (
                move.applied(result.winner.design) for move in (Move(name, 1), Move(name, 0, 1))
            )
            result.sensitivity[name] = [trial(design) if design else None for design in narrower]
    progress("Search", 1, 1)
    return result


def _goal(request: Request, design: Design, draws: Draws, workers: Workers) -> Goal | str:
    """With the SNR at which floating point reaches the SER; or why there is none."""
    lowest, highest = request.snr_range_db or (-100, _HIGHEST_SNR_DB)

    def excess(snr_db: float, symbols: int) -> float:
        ((_, ideal),) = measure(design, [draws.at(snr_db, symbols)], workers)
        return math.log(max(ideal.ser, 0.5 / ideal.symbols) / request.ser)

    # Coarse steps up from the prediction, on few symbols; then one correction on all of them.
    few = request.symbols // 4
    snr_db = min(snr_for_ser(design, request.ser), highest) - 1
    before, after = excess(snr_db, few), excess(snr_db + 1, few)
    while before <= 0 and snr_db > -60:
        snr_db -= 1
        before, after = excess(snr_db, few), before
    while after > 0 and snr_db + 1 < highest:
        snr_db += 1
        before, after = after, excess(snr_db + 1, few)
    if after > 0:
        return (
            f"floating point itself only reaches an SER of {request.ser * math.exp(after):.1e} at "
            f"{snr_db + 1:.1f} dB. Add iterations or antennas, or raise --ser or the end of --snr."
        )
    per_db = max(before - after, 1e-3)
    snr_db += before / per_db
    snr_db = round(snr_db + float(np.clip(excess(snr_db, request.symbols) / per_db, -1, 1)), 2)
    if not lowest <= snr_db <= highest:
        return f"floating point reaches the SER at {snr_db:.1f} dB, outside the range. Widen --snr."
    if request.snr_range_db is None:
        lowest = math.floor(snr_db) - _BELOW_TARGET_DB
    return Goal(request.budget_db, request.ser, lowest, highest, snr_db)


def _remembering(judge: Judge, stage: str, finished: Finished) -> Callable[[Design], Candidate]:
    def assess(design: Design) -> Candidate:
        key = " ".join([stage, *map(str, core_of(design).formats.values())])
        if key not in finished:
            finished[key] = asdict(judge.assess(design))
        stored = finished[key]
        losses, guards = ([Check(**each) for each in stored[kind]] for kind in ("losses", "guards"))
        return Candidate(design, Assessment(losses, guards, stored["saturations"]))

    return assess


def _start(
    request: Request,
    design: Design,
    goal: Goal,
    free: list[str],
    trial: Callable[[Design], Candidate],
) -> Candidate:
    """Measured integer bits, with the usual fraction bits or, if the budget needs them, more."""
    measured = measured_formats(design, request.channels, goal.snrs_db, request.seed)
    wide = design.replace(
        formats={**{name: str(measured[name]) for name in free}, **design.formats}
    )
    candidates = [trial(wide)]
    while candidates[-1].assessment.failures(_SEARCH_SHARE) and len(candidates) < 3:
        for name in free:
            wide = Move(name, -2).applied(wide) or wide
        candidates.append(trial(wide))
    return min(candidates, key=lambda c: max(check.share for check in c.assessment.checks))


def _uniform(design: Design, assess: Callable[[Design], Candidate]) -> dict[int, Candidate]:
    """Up from a word length that is far too short, until two in a row keep the budget."""
    tried: dict[int, Candidate] = {}
    for width in range(MIN_WIDTH + 2, MAX_WIDTH + 1):
        tried[width] = assess(design.replace(word_length=width))
        if all(w in tried and not tried[w].assessment.failures() for w in (width - 1, width)):
            break
    return tried


def _confirm(
    result: Exploration,
    path: list[Candidate],
    workers: Workers,
    finished: Finished,
    progress: Progress,
) -> None:
    """Each attempt has new draws. After one that fails, a design with more margin is tried."""
    request, tried = result.request, []
    assert result.goal
    for attempt in range(1, _CONFIRMATIONS + 1):
        progress("Confirmation", 0, None)
        share = _SEARCH_SHARE * (1 - (attempt - 1) / _CONFIRMATIONS)
        design = next(
            (c for c in reversed(path) if not c.assessment.failures(share)), path[0]
        ).design
        draws = Draws(
            request.channels, (request.seed, attempt), 0, _CONFIRMING_FACTOR * request.symbols
        )
        judge = Judge(result.goal, draws, min(FLOOR_SYMBOLS, request.symbols), workers)
        tried.append(_remembering(judge, f"confirmation-{attempt}", finished)(design))
        result.winner, result.attempts = tried[-1], attempt
        progress("Confirmation", 1, 1)
        if not tried[-1].assessment.failures(intervals=1):
            return
        if design == path[0].design:
            break
    result.winner = min(tried, key=lambda candidate: candidate.assessment.worst_loss_db)
    failure = result.winner.assessment.failures(intervals=1)[0]
    result.failure = (
        f"on fresh draws, {failure}. Raise --budget, or --symbols for a narrower interval."
    )
