"""lamafd explore"""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from lamafd._cli import options
from lamafd._cli.console import note, progress_bars, say, say_json, verdict_word
from lamafd._cli.curves import warn_of_floor
from lamafd._errors import LamafdError
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import link_bits_per_vector
from lamafd._studies.explore import Exploration
from lamafd._studies.goal import Request

_SER, _HEADROOM_DB = 1e-3, 3.0
_SYMBOLS, _CODED_SYMBOLS = 10**6, 60_000  # every symbol tells of a rate, and few of an SER


def explore(
    design: options.DesignName = None,
    settings: options.Settings = None,
    budget: Annotated[
        float, typer.Option(metavar="DB", help="The SNR that fixed point may cost.")
    ] = 0.1,
    ser: Annotated[
        float | None,
        typer.Option(metavar="RATE", help="The SER at which it counts.", show_default=f"{_SER:g}"),
    ] = None,
    code_rate: Annotated[
        str | None,
        typer.Option(
            metavar="R",
            help="In place of --ser: where the LLRs carry this code's rate, such as 0.75 or 3/4.",
        ),
    ] = None,
    headroom: Annotated[
        float | None,
        typer.Option(
            metavar="DB",
            help="How far the level of H and y may be off, either way.",
            show_default=f"{_HEADROOM_DB:g}",
        ),
    ] = None,
    snr: Annotated[
        str | None,
        typer.Option(
            metavar="LOW:HIGH",
            help="The SNRs that the design must serve, in dB.",
            show_default="8 dB below the target, up to 30",
        ),
    ] = None,
    symbols: Annotated[
        int | None,
        typer.Option(
            min=1000,
            metavar="N",
            help="Symbols for each trial.",
            show_default=f"{_SYMBOLS:,}, or {_CODED_SYMBOLS:,} with --code-rate",
        ),
    ] = None,
    seed: options.Seed = None,
    channel: options.Channel = None,
    axes: options.Axes = None,
    no_power_control: options.NoPowerControl = False,
    correlation: options.Correlation = None,
    power_spread: options.PowerSpread = None,
    estimation_error: options.EstimationError = None,
    error_in_n0: options.ErrorInN0 = None,
    layers: options.Layers = None,
    out: options.Out = Path("out/explore"),
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Search for the cheapest formats that keep a loss budget, and write design.toml.

    Formats that the design names stay as they are.

    Example: lamafd explore --code-rate 0.75 --snr 0:25

    Example: lamafd explore --budget 0.05 --snr -5:20 --power-spread 3
    """
    from lamafd._reports.explore import (  # matplotlib is slow to import
        DESIGN,
        REPORT,
        run_exploration,
    )

    chosen = options.chosen_design(design, settings, explored=False)
    wanted = options.ChannelOptions(
        channel,
        axes,
        no_power_control,
        correlation,
        power_spread,
        estimation_error,
        error_in_n0,
        layers,
    )
    channels = wanted.model(chosen.antennas, chosen.users)
    if ser is not None and code_rate is not None:
        raise LamafdError("--ser and --code-rate each set the target. Leave out one of them.")
    request = Request(
        chosen,
        channels,
        budget,
        _SER if ser is None else ser,
        _snr_range(snr),
        symbols or (_SYMBOLS if code_rate is None else _CODED_SYMBOLS),
        options.chosen_seed(seed),
        None if code_rate is None else _code_rate(code_rate),
        _headroom(chosen, headroom),
    )
    warn_of_floor(chosen)
    with options.chosen_workers(jobs, scheduler) as workers, progress_bars() as progress:
        result = run_exploration(request, out, workers, progress, note)

    if as_json:
        files = {} if result.failure else {"design": str(out / DESIGN), "report": str(out / REPORT)}
        say_json({**_summary(result), **files})
    else:
        _print_result(result)
        if not result.failure:
            say(f"Report   {out / REPORT}")
            say(f"Next     lamafd verify {shlex.quote(str(out / DESIGN))}")
    raise typer.Exit(1 if result.failure else 0)


def _code_rate(text: str) -> float:
    numerator, slash, denominator = text.partition("/")
    try:
        return float(numerator) / float(denominator if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise LamafdError(
            f"--code-rate {text} is not understood. Write it as 0.75, 3/4 or 658/1024."
        ) from None


def _headroom(design: Design, asked: float | None) -> float:
    if core_of(design).tracked:
        return _HEADROOM_DB if asked is None else asked
    if asked:
        raise LamafdError(
            f"{design.equalizer} needs the nominal level, even in floating point. Leave out "
            "--headroom, or choose an equalizer that measures the gains, such as lama-tracked."
        )
    note(f"{design.equalizer} needs the nominal level, so the formats get no headroom.")
    return 0.0


def _snr_range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    snrs = options.parse_snr(",".join(text.split(":")[:2]) if "," not in text else text)
    if min(snrs) == max(snrs):
        raise LamafdError(f"--snr {text} is a single SNR. Give a range, such as -5:30.")
    return min(snrs), max(snrs)


def _summary(result: Exploration) -> dict[str, Any]:
    winner, width = result.winner, result.uniform_width
    return {
        "passed": not result.failure,
        "reason": result.failure,
        "target_snr_db": result.goal and result.goal.target_snr_db,
        "headroom_db": result.request.headroom_db,
        "loss_db": winner and winner.assessment.loss_db,
        "loss_interval_db": winner and winner.assessment.losses[0].interval,
        "cost": winner and winner.cost,
        "link_bits": winner and link_bits_per_vector(winner.design),
        "uniform_cost": result.uniform[width].cost if width else None,
        "uniform_word_length": width,
        "formats": winner and winner.design.resolved().formats,
        "checks": [asdict(check) for check in winner.assessment.checks] if winner else [],
    }


def _print_result(result: Exploration) -> None:
    winner, goal = result.winner, result.goal
    if result.failure:
        say(verdict_word(False), f"  The budget cannot be met: {result.failure}")
        if winner and (loss_db := winner.assessment.worst_loss_db) > result.request.budget_db:
            say(f"      The best loss reached is {loss_db:.3f} dB.")
        return
    assert winner
    assert goal
    say(
        "Formats  "
        + " ".join(f"{name}={fmt}" for name, fmt in core_of(winner.design).formats.items())
    )
    for check in winner.assessment.losses:
        say(verdict_word(True), f"     On fresh draws, {check}.")
    say(
        verdict_word(True),
        f"     From {goal.lowest_snr_db:g} to {goal.highest_snr_db:g} dB, and with the level "
        f"{goal.headroom_db:g} dB off, it keeps the MSE, the variance and the rate, and seldom "
        "saturates.",
    )
    against = ""
    if width := result.uniform_width:
        saving = 1 - winner.cost / result.uniform[width].cost
        against = (
            f": {abs(saving):.0%} {'less' if saving > 0 else 'more'} than {width} bits throughout"
        )
    say(f"Cost     {winner.cost:,.0f} LUT equivalents{against}")
    say(f"Links    {link_bits_per_vector(winner.design):,.0f} bits a vector, from all clusters")
