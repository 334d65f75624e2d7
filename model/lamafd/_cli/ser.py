"""lamafd ser"""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import typer

from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.console import say, say_table
from lamafd._cli.curves import DesignNames, SnrSweep, Variations, chosen_designs, say_if_bound
from lamafd._commands import ser as function
from lamafd._spec.design import core_of, equalizer_of
from lamafd._studies.curves import Curve

_DEFAULTS = defaults_of(function.ser)

Errors = Annotated[int, typer.Option(metavar="N", help="A point stops at this many symbol errors.")]
MostVectors = Annotated[int, typer.Option(metavar="N", help="Or at this many vectors.")]


def ser(
    context: typer.Context,
    design: DesignNames = None,
    settings: options.Settings = None,
    vary: Variations = None,
    arithmetic: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="fixed, float, or both as fixed,float.",
            show_default="fixed if every design has hardware",
        ),
    ] = None,
    snr: SnrSweep = None,
    errors: Errors = _DEFAULTS["errors"],
    vectors: MostVectors = _DEFAULTS["vectors"],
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
    """Measure SER, BER, MSE and rate by Monte Carlo, and plot them with the prediction.

    The rate is the LLRs' generalized mutual information, in bits a symbol. A design that takes a
    grid is held against a known channel, in place of the prediction.

    Example: lamafd ser --vary equalizer=lama,lama-tracked,lmmse --correlation 0.7
    """
    chosen = chosen_designs(design, settings, vary)
    respond(context, function.ser, _show, design=chosen, vary=None)


def _show(result: function.SerResult) -> None:
    from lamafd._reports.charts import chart_files  # matplotlib is slow to import

    say(f"{result._title}\n")
    for curve in (experiment.curve for experiment in result._experiments):
        _print_curve(curve, result.curves[curve.label])
        if not core_of(curve.design).grid:
            say_if_bound(curve.design)
    say(f"Wrote {', '.join(chart_files('ser'))} in {result.out}")


def _brief(probability: float, decimals: int = 1) -> str:
    """So that the table fits 80 columns."""
    return np.format_float_scientific(probability, decimals, unique=False, exp_digits=1)


def _decibels(power: float) -> str:
    return f"{10 * np.log10(max(power, 1e-30)):.2f}"


def _loss(loss_db: float | None) -> str:
    return "–" if loss_db is None else f"{loss_db:.2f} dB"


_COLUMNS: dict[str, Callable[[Any], str]] = {
    "SNR": lambda p: f"{p.snr_db:g}",
    "SER": lambda p: _brief(p.ser, 2),
    "95% interval": lambda p: f"{_brief(p.ser_low)}…{_brief(p.ser_high)}",
    "predicted": lambda p: _brief(p.predicted_ser),
    "bound": lambda p: _brief(p.predicted_ser),
    "SER loss": lambda p: _loss(p.ser_loss_db),
    "BER": lambda p: _brief(p.ber),
    "MSE dB": lambda p: _decibels(p.mse),
    "var dB": lambda p: _decibels(p.variance),
    "rate": lambda p: f"{p.rate:.3f}",
    "rate loss": lambda p: _loss(p.rate_loss_db),
    "vectors": lambda p: f"{p.vectors:,}",
    "slots": lambda p: f"{p.channels:,}",
}


def _print_curve(curve: Curve, points: list[function.SerPoint]) -> None:
    losses = {"SER loss", "rate loss"}
    if core_of(curve.design).grid:
        hidden = {"predicted", "bound", "vectors", *(losses if curve.known_channel else {"BER"})}
    else:
        hidden = {"predicted" if equalizer_of(curve.design).bounded else "bound", "slots", *losses}
    names = [name for name in _COLUMNS if name not in hidden]
    say_table(curve.label, names, [[_COLUMNS[name](point) for name in names] for point in points])
