"""lamafd ser"""

from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from lamafd._channels.model import ChannelModel
from lamafd._cli import options
from lamafd._cli.console import note, progress_bars, say, say_json, say_table
from lamafd._cli.curves import (
    DesignNames,
    SnrSweep,
    Variations,
    chosen_designs,
    say_if_bound,
    title_of,
    warn_of_limits,
)
from lamafd._cli.saturation import tell_of_curve
from lamafd._equalize import ARITHMETICS
from lamafd._errors import unknown
from lamafd._spec.coverage import has_hardware, require_hardware
from lamafd._spec.design import Design, equalizer_of
from lamafd._studies.analysis import snr_sweep
from lamafd._studies.curves import Curve
from lamafd._studies.error_rate import POINT_COLUMNS, Effort, Experiment, Point, measure_error_rates
from lamafd._system.journal import journal
from lamafd._system.output import OutputFolder

Errors = Annotated[
    int, typer.Option(min=1, metavar="N", help="A point stops at this many symbol errors.")
]
MostVectors = Annotated[int, typer.Option(min=1, metavar="N", help="Or at this many vectors.")]


def ser(
    designs: DesignNames = None,
    settings: options.Settings = None,
    variations: Variations = None,
    arithmetic: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="fixed, float, or both as fixed,float.",
            show_default="fixed if every design has hardware",
        ),
    ] = None,
    snr: SnrSweep = None,
    errors: Errors = 1000,
    vectors: MostVectors = 50_000,
    seed: options.Seed = None,
    channel: options.Channel = None,
    axes: options.Axes = None,
    no_power_control: options.NoPowerControl = False,
    correlation: options.Correlation = None,
    power_spread: options.PowerSpread = None,
    estimation_error: options.EstimationError = None,
    error_in_n0: options.ErrorInN0 = None,
    layers: options.Layers = None,
    out: options.Out = Path("out/ser"),
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Measure SER, BER, MSE and rate by Monte Carlo, and plot them with the prediction.

    The rate is the LLRs' generalized mutual information, in bits a symbol.

    Example: lamafd ser --vary equalizer=lama,lama-tracked,lmmse --correlation 0.7
    """
    from lamafd._reports import charts  # matplotlib is slow to import

    chosen = chosen_designs(designs, settings, variations)
    curves = _curves(chosen, arithmetic)
    snrs = options.parse_snr(snr) or snr_sweep(list(chosen.values()), lowest_ser=1e-4)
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
    model_for = cache(wanted.model)  # designs of one size share a model, and so its draws
    models: list[ChannelModel] = [model_for(c.design.antennas, c.design.users) for c in curves]
    description = " / ".join(dict.fromkeys(model.description for model in models))
    folder = OutputFolder(out, "ser")
    folder.check(charts.chart_files("ser"))
    warn_of_limits(chosen)

    experiments = [Experiment(*pair, snrs) for pair in zip(curves, models, strict=True)]
    effort = Effort(errors, vectors, options.chosen_seed(seed))
    title = f"{title_of(list(chosen.values()))}. Channel: {description}"
    with journal(out, "ser", (experiments, effort), note) as finished:
        with options.chosen_workers(jobs, scheduler) as workers, progress_bars() as progress:
            points = measure_error_rates(experiments, effort, workers, finished, progress)
        with folder.staged(last="ser.csv") as stage:
            figure = charts.error_rate_chart(title, curves, points)
            charts.save_chart(
                stage / "ser", figure, POINT_COLUMNS, [point.row() for point in points]
            )

    if as_json:
        bound = {curve.label: equalizer_of(curve.design).bounded for curve in curves}
        listed = [{**asdict(point), "bound": bound[point.curve]} for point in points]
        say_json({"points": listed, "channel": description, "out": str(out)})
    else:
        say(f"{title}\n")
        for curve in curves:
            _print_curve(curve, [point for point in points if point.curve == curve.label])
            say_if_bound(curve.design)
        say(f"Wrote {', '.join(charts.chart_files('ser'))} in {out}")
    for curve in curves:  # last, so that the tables do not push it off the screen
        tell_of_curve(curve.label, [point for point in points if point.curve == curve.label])


def _curves(designs: dict[str, Design], arithmetic: str | None) -> list[Curve]:
    if arithmetic is None:
        arithmetic = "fixed" if all(map(has_hardware, designs.values())) else "float"
    kinds = list(dict.fromkeys(kind.strip() for kind in arithmetic.split(",")))
    for kind in kinds:
        if kind not in ARITHMETICS:
            raise unknown("arithmetic", kind, ARITHMETICS)
    if kinds == ["fixed"]:
        for design in designs.values():
            require_hardware(design)
    # Asked for both, a design without hardware appears in floating point alone.
    return [
        Curve(f"{label}, {'bit-true' if kind == 'fixed' else 'float'}", design, kind)
        for label, design in designs.items()
        for kind in kinds
        if kind == "float" or has_hardware(design)
    ]


def _brief(probability: float, decimals: int = 1) -> str:
    """So that the table fits 80 columns."""
    return np.format_float_scientific(probability, decimals, unique=False, exp_digits=1)


def _print_curve(curve: Curve, points: list[Point]) -> None:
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
