"""lamafd explore"""

import shlex
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.console import say, verdict_word
from lamafd._commands import explore as function
from lamafd._commands.explore import (
    CODED_QAM_SYMBOLS,
    DEFAULT_HEADROOM_DB,
    DEFAULT_SER,
    GRID_CODE_RATE,
    GRID_HEADROOM_DB,
    GRID_QAM_SYMBOLS,
    QAM_SYMBOLS,
)
from lamafd._spec.design import core_of
from lamafd._spec.frames import link_bits_per_vector
from lamafd._studies.explore import Exploration

_DEFAULTS = defaults_of(function.explore)
_TIGHTEST = 3  # signals that the summary names


def explore(
    context: typer.Context,
    design: options.DesignName = None,
    settings: options.Settings = None,
    budget: Annotated[
        float, typer.Option(metavar="DB", help="The SNR that fixed point may cost.")
    ] = _DEFAULTS["budget"],
    ser: Annotated[
        float | None,
        typer.Option(
            metavar="RATE", help="The SER at which it counts.", show_default=f"{DEFAULT_SER:g}"
        ),
    ] = None,
    code_rate: Annotated[
        str | None,
        typer.Option(
            metavar="R",
            help="In place of --ser: where the LLRs carry this code's rate, such as 0.75 or 3/4.",
            show_default=f"{GRID_CODE_RATE:g} for a grid",
        ),
    ] = None,
    headroom: Annotated[
        float | None,
        typer.Option(
            metavar="DB",
            help="How far the level of H and y, or of a grid, may be off, either way.",
            show_default=f"{DEFAULT_HEADROOM_DB:g}, or {GRID_HEADROOM_DB:g} for a grid",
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
            metavar="N",
            help="Symbols for each trial.",
            show_default=f"{QAM_SYMBOLS:,}, or {CODED_QAM_SYMBOLS:,} with --code-rate, "
            f"or {GRID_QAM_SYMBOLS:,} a user for a grid",
        ),
    ] = None,
    seed: options.Seed = None,
    channel: options.SlotChannel = None,
    axes: options.Axes = None,
    no_power_control: options.NoPowerControl = False,
    correlation: options.Correlation = None,
    power_spread: options.PowerSpread = None,
    estimation_error: options.EstimationError = None,
    error_in_n0: options.ErrorInN0 = None,
    layers: options.Layers = None,
    schedule: options.Schedule = None,
    doppler: options.Doppler = None,
    timing_offset: options.TimingOffset = None,
    frequency_offset: options.FrequencyOffset = None,
    time_scale: options.TimeScale = None,
    drops: options.Drops = None,
    out: options.Out = _DEFAULTS["out"],
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Search for the cheapest formats that keep a loss budget, and write design.toml.

    Formats that the design names stay as they are.

    Example: lamafd explore --code-rate 0.75 --snr 0:25

    Example: lamafd explore --budget 0.05 --snr -5:20 --power-spread 3
    """
    chosen = options.chosen_design(design, settings, explored=False)
    respond(context, function.explore, _show, design=chosen)


def _show(result: function.ExploreResult) -> None:
    _print_search(result._search)
    if result.passed:
        say(f"Report   {result.report}")
        check = "ser" if core_of(result._search.request.design).grid else "verify"
        say(f"Next     lamafd {check} {shlex.quote(str(result.design))}")


def _print_search(result: Exploration) -> None:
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
    fractions = [price for price in result.prices if price.bit == "fraction"]
    for number, price in enumerate(fractions[:_TIGHTEST]):
        say(
            f"{'' if number else 'Tightest':9}{price.signal}={price.format} would save "
            f"{price.saved_cost:,.0f} and use {price.share:.0%} of the limit on {price.limit}"
        )
