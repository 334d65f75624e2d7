"""Runs a word-length search, and writes its design and its report."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from lamafd._codegen.design_writer import design_toml
from lamafd._errors import LamafdError
from lamafd._progress import Progress
from lamafd._reference.state_evolution import noise_power
from lamafd._reports.exploration import render_exploration
from lamafd._spec.coverage import require_hardware
from lamafd._studies.curves import Curve
from lamafd._studies.error_rate import Effort, Experiment, measure_error_rates
from lamafd._studies.explore import Exploration, explore
from lamafd._studies.goal import Request
from lamafd._studies.workers import Workers
from lamafd._system.journal import journal
from lamafd._system.output import OutputFolder

DESIGN, REPORT = "design.toml", "report.html"
_LEAST_ERRORS = 20


def run_exploration(
    request: Request, out: Path, workers: Workers, progress: Progress, tell: Callable[[str], None]
) -> Exploration:
    """Writes nothing if the budget cannot be met."""
    _check(request)
    folder = OutputFolder(out, "explore")
    folder.check([DESIGN, REPORT])
    with journal(out, "explore", request, tell) as finished:
        result = explore(request, workers, finished, progress)
        if result.failure or not (result.winner and result.goal):
            return result

        design, goal = result.winner.design, result.goal
        # As in the search, several vectors share a channel.
        simulated = design.replace(vectors_per_channel=14)
        curves = [Curve("floating point", simulated), Curve("chosen formats", simulated, "fixed")]
        around_target = np.round(goal.target_snr_db) + np.arange(-6, 3) + 4 * (goal.ser is None)
        lowest = min(goal.lowest_snr_db, goal.target_snr_db)
        snrs = np.unique(around_target.clip(lowest, goal.highest_snr_db)).tolist()
        experiments = [Experiment(curve, request.channels, snrs) for curve in curves]
        effort = Effort(1000, request.symbols // design.users, request.seed)
        points = measure_error_rates(experiments, effort, workers, finished, progress)
        with folder.staged(last=DESIGN) as stage:
            (stage / DESIGN).write_text(design_toml(design), encoding="utf-8", newline="\n")
            (stage / REPORT).write_text(
                render_exploration(result, curves, points), encoding="utf-8"
            )
    return result


def _check(request: Request) -> None:
    require_hardware(request.design)
    noise_power(request.design, request.snr_range_db or ())
    if not 0 <= request.budget_db <= 10:
        raise LamafdError(f"--budget is {request.budget_db:g}. Choose 0 to 10 dB.")
    if not 0 <= request.headroom_db <= 20:
        raise LamafdError(f"--headroom is {request.headroom_db:g}. Choose 0 to 20 dB.")
    if request.code_rate is not None:
        if not 0.05 <= request.code_rate <= 0.99:
            raise LamafdError(
                f"--code-rate is {request.code_rate:g}. Choose 0.05 to 0.99. A rate from NR's "
                "tables needs its denominator, as in 658/1024."
            )
        return
    if not 1e-7 <= request.ser <= 0.2:
        raise LamafdError(f"--ser is {request.ser:g}. Choose 1e-7 to 0.2.")
    if request.symbols * request.ser < _LEAST_ERRORS:
        raise LamafdError(
            f"{request.symbols:,} symbols hold too few errors at an SER of {request.ser:g}. "
            f"Choose --symbols {round(_LEAST_ERRORS / request.ser)} or more."
        )
