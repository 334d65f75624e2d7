"""lamafd ser"""

from typing import Annotated

import numpy as np
import typer

from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.console import say, say_table
from lamafd._cli.curves import DesignNames, SnrSweep, Variations, chosen_designs, say_if_bound
from lamafd._commands import ser as function
from lamafd._spec.design import equalizer_of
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
    channel: options.Channel = None,
    axes: options.Axes = None,
    no_power_control: options.NoPowerControl = False,
    correlation: options.Correlation = None,
    power_spread: options.PowerSpread = None,
    estimation_error: options.EstimationError = None,
    error_in_n0: options.ErrorInN0 = None,
    layers: options.Layers = None,
    out: options.Out = _DEFAULTS["out"],
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Measure SER, BER, MSE and rate by Monte Carlo, and plot them with the prediction.

    The rate is the LLRs' generalized mutual information, in bits a symbol.

    Example: lamafd ser --vary equalizer=lama,lama-tracked,lmmse --correlation 0.7
    """
    chosen = chosen_designs(design, settings, vary)
    respond(context, function.ser, _show, design=chosen, vary=None)


def _show(result: function.SerResult) -> None:
    from lamafd._reports.charts import chart_files  # matplotlib is slow to import

    say(f"{result._title}\n")
    for curve in (experiment.curve for experiment in result._experiments):
        _print_curve(curve, result.curves[curve.label])
        say_if_bound(curve.design)
    say(f"Wrote {', '.join(chart_files('ser'))} in {result.out}")


def _brief(probability: float, decimals: int = 1) -> str:
    """So that the table fits 80 columns."""
    return np.format_float_scientific(probability, decimals, unique=False, exp_digits=1)


def _print_curve(curve: Curve, points: list[function.SerPoint]) -> None:
    say_table(
        curve.label,
        [
            "SNR",
            "SER",
            "95% interval",
            "bound" if equalizer_of(curve.design).bounded else "predicted",
            "BER",
            "MSE dB",
            "var dB",
            "rate",
            "vectors",
        ],
        [
            (
                f"{p.snr_db:g}",
                _brief(p.ser, 2),
                f"{_brief(p.ser_low)}…{_brief(p.ser_high)}",
                _brief(p.predicted_ser),
                _brief(p.ber),
                *(f"{10 * np.log10(max(power, 1e-30)):.2f}" for power in (p.mse, p.variance)),
                f"{p.rate:.3f}",
                f"{p.vectors:,}",
            )
            for p in points
        ],
    )
