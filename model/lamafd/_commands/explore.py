"""lamafd.explore"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from lamafd._caller import caller, option
from lamafd._channels.scheduler import MOST_LAYERS
from lamafd._codegen.design_writer import design_toml
from lamafd._commands.advice import warn_of_floor
from lamafd._commands.arguments import PathLike, checked
from lamafd._commands.options import Snrs, chosen_seed, chosen_workers, snr_list
from lamafd._commands.result import Result
from lamafd._commands.slot_options import SlotOptions, stimulus_model
from lamafd._errors import LamafdError, unknown
from lamafd._progress import Finished, Progress
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design, core_of, explored_preset
from lamafd._spec.frames import link_bits_per_vector
from lamafd._studies import explore as search
from lamafd._studies.budget import Check
from lamafd._studies.curves import Curve
from lamafd._studies.error_rate import Effort, Experiment, Point, measure_error_rates
from lamafd._studies.goal import Request
from lamafd._studies.prices import BitPrice
from lamafd._studies.workers import Workers
from lamafd._system.journal import journal
from lamafd._system.output import OutputFolder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DESIGN, REPORT = "design.toml", "report.html"
DEFAULT_SER, DEFAULT_HEADROOM_DB = 1e-3, 3.0
# Every QAM symbol tells of the LLRs' rate, but only the few wrong ones tell of an SER.
QAM_SYMBOLS, CODED_QAM_SYMBOLS = 10**6, 60_000
# A grid is judged from 12 to 48 dB below full scale. Narrow slots give more of them in a trial.
GRID_CODE_RATE, GRID_HEADROOM_DB, GRID_PRBS = 0.75, 18.0, 6
GRID_QAM_SYMBOLS = 14_000  # for each layer: 16 such slots
_LEAST_ERRORS = 20

_Rates = tuple[list[Curve], list[Point]]


@dataclass(frozen=True, repr=False)
class ExploreResult(Result):
    """After a failure, the figures are those of the best design that was tried, if any was."""

    passed: bool
    reason: str | None
    target_snr_db: float | None  # at which floating point reaches the target
    headroom_db: float
    loss_db: float | None
    loss_interval_db: float | None
    cost: float | None  # in LUT equivalents
    link_bits: float | None
    uniform_cost: float | None  # of the shortest single word length that keeps the budget
    uniform_word_length: int | None
    formats: Mapping[str, str | int] | None
    checks: list[Check]
    bit_prices: list[BitPrice]  # of one bit less in one signal, the most harmful first
    design: Path | None  # the file of `chosen`
    report: Path | None
    chosen: Design | None = field(repr=False)  # None after a failure
    _search: search.Exploration = field(repr=False)
    _rates: _Rates | None = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        unwritten = () if self.design else ("design", "report")
        return {key: value for key, value in super().as_dict().items() if key not in unwritten}

    def plot(self, name: str = "cost") -> "Figure":
        """A plot of the report: "cost" is the loss against the cost, and "ser" the error rate."""
        from lamafd._reports.exploration import cost_plot, ser_plot  # matplotlib is slow to import

        if name not in ("cost", "ser"):
            raise unknown("plot", name, ("cost", "ser"))
        if not self._rates:
            raise LamafdError(f"there is nothing to plot, since {self.reason}")
        return cost_plot(self._search) if name == "cost" else ser_plot(*self._rates)

    def __str__(self) -> str:
        if not self.passed:
            return f"FAIL  The budget cannot be met: {self.reason}"
        uniform = ""
        if self.uniform_cost:
            uniform = (
                f", where {self.uniform_word_length} bits throughout cost {self.uniform_cost:,.0f}"
            )
        return (
            f"PASS  It loses {self.loss_db:.3f} ± {self.loss_interval_db:.3f} dB at "
            f"{self.target_snr_db:g} dB, and costs {self.cost:,.0f} LUT equivalents{uniform}."
        )


@checked
def explore(
    design: Design,
    *,
    budget: float = 0.1,
    ser: float | None = None,
    code_rate: float | str | None = None,
    headroom: float | None = None,
    snr: Snrs | None = None,
    symbols: int | None = None,
    out: PathLike | None = "out/explore",
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[SlotOptions],
) -> ExploreResult:
    """Searches for the cheapest formats that lose at most `budget` dB. `chosen` has them.

    The loss counts at the error rate `ser`, or where the LLRs carry `code_rate`. `snr` is the
    range (low, high) that the design must serve. Formats that the design names stay as they are,
    but a preset's are searched again. It writes design.toml and report.html, unless it fails or
    `out` is None. The other options are the flags of `lamafd explore`.
    """
    # A command has opened a preset's formats itself, since only it can tell a preset from a file.
    if caller().design_source is None and explored_preset(design):
        design = replace(design, formats={})
    channels = stimulus_model(options, design, GRID_PRBS)
    if core_of(design).grid and ser is None and code_rate is None:
        code_rate = GRID_CODE_RATE
    if ser is not None and code_rate is not None:
        raise LamafdError(
            f"{option('ser')} and {option('code_rate')} each set the target. Leave out one of them."
        )
    request = Request(
        design,
        channels,
        budget,
        DEFAULT_SER if ser is None else ser,
        _snr_range(snr),
        symbols or (QAM_SYMBOLS if code_rate is None else _coded_symbols(design)),
        chosen_seed(options.get("seed")),
        None if code_rate is None else _code_rate(code_rate),
        _headroom(design, headroom),
    )
    _check(request)
    warn_of_floor(design)
    path = None if out is None else Path(out)
    if path:
        OutputFolder(path, "explore").check([DESIGN, REPORT])
    with (
        chosen_workers(jobs, scheduler) as workers,
        caller().progress() as progress,
        journal(path, "explore", request, caller().listener.note) as finished,
    ):
        found = search.explore(request, workers, finished, progress)
        if found.failure:
            return _result(found, None, None)
        rates = _error_rates(found, workers, finished, progress)
        if path:
            _write(found, rates, path)
    return _result(found, rates, path)


def _coded_symbols(design: Design) -> int:
    if core_of(design).grid:
        return GRID_QAM_SYMBOLS * min(design.users, MOST_LAYERS)
    return CODED_QAM_SYMBOLS


def _code_rate(asked: float | str) -> float:
    numerator, slash, denominator = str(asked).partition("/")
    try:
        return float(numerator) / float(denominator if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise LamafdError(
            f"{option('code_rate', asked)} is not understood. Write it as 0.75, 3/4 or 658/1024."
        ) from None


def _headroom(design: Design, asked: float | None) -> float:
    if core_of(design).tracked:
        usual = GRID_HEADROOM_DB if core_of(design).grid else DEFAULT_HEADROOM_DB
        return usual if asked is None else asked
    if asked:
        raise LamafdError(
            f"{design.equalizer} needs the nominal level, even in floating point. Leave out "
            f"{option('headroom')}, or choose an equalizer that measures the gains, such as "
            "lama-tracked."
        )
    caller().listener.note(
        f"{design.equalizer} needs the nominal level, so the formats get no headroom."
    )
    return 0.0


def _snr_range(snr: Snrs | None) -> tuple[float, float] | None:
    if snr is None:
        return None
    is_range = isinstance(snr, str) and "," not in snr
    snrs = snr_list(",".join(str(snr).split(":")[:2]) if is_range else snr)
    if min(snrs) == max(snrs):
        raise LamafdError(f"{option('snr', snr)} is a single SNR. Give a range, such as -5:30.")
    return min(snrs), max(snrs)


def _check(request: Request) -> None:
    require_hardware(request.design)
    noise_power(request.design, request.snr_range_db or ())
    if not 0 <= request.budget_db <= 10:
        raise LamafdError(f"{option('budget')} is {request.budget_db:g}. Choose 0 to 10 dB.")
    if not 0 <= request.headroom_db <= 20:
        raise LamafdError(f"{option('headroom')} is {request.headroom_db:g}. Choose 0 to 20 dB.")
    if request.code_rate is not None:
        if not 0.05 <= request.code_rate <= 0.99:
            raise LamafdError(
                f"{option('code_rate')} is {request.code_rate:g}. Choose 0.05 to 0.99. A rate from "
                "NR's tables needs its denominator, as in 658/1024."
            )
        return
    if not 1e-7 <= request.ser <= 0.2:
        raise LamafdError(f"{option('ser')} is {request.ser:g}. Choose 1e-7 to 0.2.")
    if request.symbols * request.ser < _LEAST_ERRORS:
        raise LamafdError(
            f"{request.symbols:,} symbols hold too few errors at an SER of {request.ser:g}. "
            f"Choose {option('symbols', round(_LEAST_ERRORS / request.ser))} or more."
        )


def _error_rates(
    found: search.Exploration, workers: Workers, finished: Finished, progress: Progress
) -> _Rates:
    """Of floating point and of the chosen formats, around the target."""
    request, goal = found.request, found.goal
    assert found.winner
    assert goal
    # As in the search, several vectors share a channel.
    design = found.winner.design.replace(vectors_per_channel=14)
    curves = [Curve("floating point", design), Curve("chosen formats", design, "fixed")]
    around_target = np.round(goal.target_snr_db) + np.arange(-6, 3) + 4 * (goal.ser is None)
    lowest = min(goal.lowest_snr_db, goal.target_snr_db)
    snrs = np.unique(around_target.clip(lowest, goal.highest_snr_db)).tolist()
    experiments = [Experiment(curve, request.channels, snrs) for curve in curves]
    effort = Effort(1000, request.symbols // design.users, request.seed, diagnosed=False)
    return curves, measure_error_rates(experiments, effort, workers, finished, progress)


def _write(found: search.Exploration, rates: _Rates, out: Path) -> None:
    from lamafd._reports.exploration import render_exploration  # matplotlib is slow to import

    assert found.winner
    with OutputFolder(out, "explore").staged(last=DESIGN) as stage:
        text = design_toml(found.winner.design)
        (stage / DESIGN).write_text(text, encoding="utf-8", newline="\n")
        (stage / REPORT).write_text(render_exploration(found, *rates), encoding="utf-8")


def _result(found: search.Exploration, rates: _Rates | None, out: Path | None) -> ExploreResult:
    winner, width = found.winner, found.uniform_width
    return ExploreResult(
        passed=not found.failure,
        reason=found.failure,
        target_snr_db=found.goal.target_snr_db if found.goal else None,
        headroom_db=found.request.headroom_db,
        loss_db=winner.assessment.loss_db if winner else None,
        loss_interval_db=winner.assessment.losses[0].interval if winner else None,
        cost=winner.cost if winner else None,
        link_bits=link_bits_per_vector(winner.design) if winner else None,
        uniform_cost=found.uniform[width].cost if width else None,
        uniform_word_length=width,
        formats=winner.design.resolved().formats if winner else None,
        checks=winner.assessment.checks if winner else [],
        bit_prices=found.prices,
        design=out / DESIGN if out else None,
        report=out / REPORT if out else None,
        chosen=winner.design if winner and not found.failure else None,
        _search=found,
        _rates=rates,
    )
