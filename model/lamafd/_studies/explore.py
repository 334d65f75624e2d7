"""Finds the cheapest formats that keep a loss budget, and confirms them on fresh draws."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import count

from lamafd._caller import option
from lamafd._clipping import FAULTS, FOLLOWERS, faults
from lamafd._errors import some
from lamafd._progress import SILENT, Finished, Progress
from lamafd._spec.design import Design, core_of
from lamafd._spec.signals import MAX_WIDTH, MIN_WIDTH, RECEIVER_SIGNALS
from lamafd._studies.budget import FLOOR_SYMBOLS, SATURATED_UNIT, Assessment, Check, Judge
from lamafd._studies.goal import Goal, Request, goal_of
from lamafd._studies.prices import BitPrice, bit_prices
from lamafd._studies.quality import Draws
from lamafd._studies.ranges import measured_formats
from lamafd._studies.search import Candidate, Move, descend, mended
from lamafd._studies.workers import Workers

_SEARCH_SHARE = 0.8  # of each limit: a search overfits its draws, and fresh ones scatter
_MENDED_SHARE = 0.7
_CONFIRMATIONS = 6
_CONFIRMING_FACTOR = 4  # times the search's symbols
_OTHER_SNRS_SHARE = 32  # at another SNR and level, the search needs only this part of the symbols
_FEWEST_SYMBOLS = 24_000  # there, or too few channels would show what saturates
_OTHER_SLOTS_SHARE = 8  # the same for a grid, whose time goes by the slots
_MOST_OCTAVES_MISSED = 8  # by the peaks that were measured
_EXPONENTS = ("shift", "link_exponent")  # nothing counts how often they reach their limit
# With a grid, these peak in rare allocations, which a trial's few slots miss. So their ranges stay.
_FADING = {*FAULTS, *RECEIVER_SIGNALS} - {"n0", "phasor"}
_TRIALS_PER_SIGNAL = 20  # for the progress bar alone


@dataclass
class Exploration:
    request: Request
    goal: Goal | None = None
    failure: str | None = None  # why no design keeps the budget
    winner: Candidate | None = None  # as assessed on fresh draws; after a failure, the best tried
    attempts: int = 0  # at confirming
    trials: list[Candidate] = field(default_factory=list)
    uniform: dict[int, Candidate] = field(default_factory=dict)
    prices: list[BitPrice] = field(default_factory=list)  # of the winner's bits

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
    goal = goal_of(request, plain, draws, workers)
    progress("Floating point", 1, 1)
    if isinstance(goal, str):
        return replace(result, failure=goal)
    result.goal = goal

    other_symbols = max(request.symbols // _OTHER_SNRS_SHARE, min(_FEWEST_SYMBOLS, request.symbols))
    if goal.grid:
        other_symbols = request.symbols // _OTHER_SLOTS_SHARE
    judge = Judge(plain, goal, replace(draws, reused=True), other_symbols, workers)
    remembered, counter = _remembering(judge, "search", finished), count(1)

    def assess(design: Design) -> Candidate:
        done = next(counter)
        progress("Search", done, max(_TRIALS_PER_SIGNAL * len(core_of(plain).formats), done + 20))
        return remembered(design)

    def trial(design: Design) -> Candidate:
        result.trials.append(assess(design))
        return result.trials[-1]

    free = [name for name in core_of(plain).formats if name not in plain.formats]
    start = _start(request, plain, goal, free, trial)
    if failures := start.assessment.failures():
        advice = _advice(plain, goal, start.assessment, failures[0])
        reason = f"even with wide formats, {failures[0]}. {advice}"
        return replace(result, winner=start, failure=reason)

    path = [start, *descend(start, free, trial, _SEARCH_SHARE, _FADING if goal.grid else ())]
    result.uniform = _uniform(plain, assess)
    _confirm(result, path, free, workers, finished, progress)
    if result.winner and not result.failure:
        result.prices = bit_prices(result.winner.design, free, trial)
    progress("Search", 1, 1)
    return result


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
    measured = measured_formats(
        design, request.channels, goal.snrs_db, request.seed, goal.levels_db
    )
    wide = design.replace(
        formats={**{name: str(measured[name]) for name in free}, **design.formats}
    )
    candidates = [trial(wide)]
    for _ in range(_MOST_OCTAVES_MISSED):
        found = candidates[0]
        culprits = [
            n for n in _saturating(found, found.assessment.failures(_SEARCH_SHARE)) if n in free
        ]
        if not culprits:
            break
        for name in culprits:
            wide = _roomier(wide, name)
        candidates = [trial(wide)]
    for name in (name for name in (*_EXPONENTS, *FOLLOWERS) if name in free):
        candidates = [_with_room_for(name, candidates[0], trial)]
    wide = candidates[0].design
    while candidates[-1].assessment.failures(_SEARCH_SHARE) and len(candidates) < 3:
        for name in free:
            wide = Move(name, -2).applied(wide) or wide
        candidates.append(trial(wide))
    return min(candidates, key=lambda c: max(check.share for check in c.assessment.checks))


def _roomier(design: Design, name: str) -> Design:
    return Move(name, 0, -1).applied(design) or Move(name, 1, -1).applied(design) or design


def _with_room_for(name: str, best: Candidate, trial: Callable[[Design], Candidate]) -> Candidate:
    """A signal that saturates by design gets integer bits for as long as they help a failed check.

    `variance` needs them at the SNRs of a low code rate.
    """

    def excess(candidate: Candidate) -> float:
        return sum(check.share for check in candidate.assessment.failures(_SEARCH_SHARE))

    design = best.design
    for _ in range(_MOST_OCTAVES_MISSED):
        failed, counts = best.assessment.failures(_SEARCH_SHARE), best.assessment.saturations
        if not any(name in _EXPONENTS or counts[check.snr].get(name) for check in failed):
            break
        design = _roomier(design, name)
        if excess(found := trial(design)) >= excess(best):
            break
        best = found
    return best


def _saturation_at(found: Assessment, failure: Check) -> str:
    if not (clipped := faults(found.saturations[failure.snr])):
        return ""
    flags = [c for c in found.guards if c.unit == SATURATED_UNIT and c.snr == failure.snr]
    share = "".join(f"{check.value:.3g}{check.unit} are flagged, and " for check in flags)
    return f"There, {share}these signals clip: {some(clipped, most=12)}. "


def _advice(design: Design, goal: Goal, found: Assessment, failure: Check) -> str:
    """For a check that fails although the formats are wide."""
    cause = _saturation_at(found, failure)
    if design.formats:
        return f"{cause}The design fixes {', '.join(design.formats)}: widen or free them."
    if failure.snr == 0:  # at the target
        remedy = f"Raise {option('budget')}" if failure in found.losses else "Choose another target"
    else:
        snr_db = goal.snrs_db[min(failure.snr, len(goal.snrs_db) - 1)]
        remedy = f"Give an {option('snr')} range that leaves out {snr_db:g} dB"
    or_level = f", or lower {option('headroom')}" if failure.level_db else ""
    return f"{cause}{remedy}{or_level}."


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
    free: list[str],
    workers: Workers,
    finished: Finished,
    progress: Progress,
) -> None:
    """Each attempt has new draws. After one that fails, a design with more margin is tried."""
    request, tried = result.request, []
    assert result.goal
    share, design = _SEARCH_SHARE, path[-1].design
    for attempt in range(1, _CONFIRMATIONS + 1):
        progress("Confirmation", 0, None)
        draws = Draws(
            request.channels, (request.seed, attempt), 0, _CONFIRMING_FACTOR * request.symbols
        )
        other_symbols = min(FLOOR_SYMBOLS // 4, _CONFIRMING_FACTOR * request.symbols)
        judge = Judge(design, result.goal, draws, other_symbols, workers)
        tried.append(_remembering(judge, f"confirmation-{attempt}", finished)(design))
        result.winner, result.attempts = tried[-1], attempt
        progress("Confirmation", 1, 1)
        if not (failures := tried[-1].assessment.failures(intervals=1)):
            return

        # A rare overflow is mended at its signal. A loss has no single cause.
        if any(check in tried[-1].assessment.losses for check in failures):
            share -= _SEARCH_SHARE / _CONFIRMATIONS
            safer = next((c for c in reversed(path) if not c.assessment.failures(share)), path[0])
            design = _widest(design, safer.design)
        for guard in (check for check in failures if check in tried[-1].assessment.guards):
            check_of = partial(judge.again, guard=guard)
            # A guard may fail by its interval alone, which shrinks with its value.
            goal_share = _MENDED_SHARE * guard.value / (guard.value + guard.interval)
            if check_of(design).share > goal_share:
                design = mended(design, free, check_of, goal_share)
        if design == tried[-1].design:
            break
    result.winner = min(tried, key=lambda candidate: candidate.assessment.worst_loss_db)
    failure = result.winner.assessment.failures(intervals=1)[0]
    result.failure = (
        f"on fresh draws, {failure}. {_saturation_at(result.winner.assessment, failure)}"
        f"Raise {option('budget')}, or {option('symbols')} for a narrower interval."
    )


def _widest(design: Design, other: Design) -> Design:
    for name, fmt in core_of(other).formats.items():
        own = core_of(design).formats[name]
        lacking = (min(own.fraction - fmt.fraction, 0), min(own.integer - fmt.integer, 0))
        design = (Move(name, *lacking).applied(design) if any(lacking) else None) or design
    return design


def _saturating(candidate: Candidate, failures: list[Check]) -> list[str]:
    """The signals that saturate most at the SNRs of these failures, other than by design."""
    counts: Counter[str] = Counter()
    for check in failures:
        counts.update(candidate.assessment.saturations[check.snr])
    clipped = faults(counts)
    return [name for name, count in clipped.items() if 4 * count > max(clipped.values())]
