"""lamafd vectors"""

from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.console import say
from lamafd._commands import vectors as function

_DEFAULTS = defaults_of(function.vectors)


def vectors(
    context: typer.Context,
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = _DEFAULTS["out"],
    corners: Annotated[
        bool,
        typer.Option("--corners", help="Extreme values and degenerate channels, not random ones."),
    ] = False,
    seed: options.Seed = None,
    vectors: options.Vectors = None,
    snr: options.Snr = None,
    modulations: options.Modulations = None,
    active_clusters: options.ActiveClusters = None,
    channel: options.SlotChannel = None,
    capture: options.Capture = None,
    axes: options.Axes = None,
    no_power_control: options.NoPowerControl = False,
    correlation: options.Correlation = None,
    power_spread: options.PowerSpread = None,
    estimation_error: options.EstimationError = None,
    error_in_n0: options.ErrorInN0 = None,
    layers: options.Layers = None,
    slots: options.Slots = None,
    schedule: options.GoldenSchedule = None,
    doppler: options.Doppler = None,
    timing_offset: options.TimingOffset = None,
    frequency_offset: options.FrequencyOffset = None,
    time_scale: options.TimeScale = None,
    drops: options.Drops = None,
    as_json: options.Json = False,
) -> None:
    """Write golden vectors: stimulus, expected.hex and a manifest.

    Example: lamafd vectors paper --snr 0:6:2 --vectors 200 --out golden
    """
    chosen = options.chosen_design(design, settings)
    respond(context, function.vectors, lambda result: say(f"Wrote    {result.out}"), design=chosen)
