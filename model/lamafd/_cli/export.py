"""lamafd export"""

from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.console import say
from lamafd._codegen.export import README
from lamafd._commands import export as function

_DEFAULTS = defaults_of(function.export)


def export(
    context: typer.Context,
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = _DEFAULTS["out"],
    part: Annotated[
        str, typer.Option(metavar="NAME", help="The FPGA, for Vivado and Vitis.")
    ] = _DEFAULTS["part"],
    clock: Annotated[
        float, typer.Option(metavar="MHZ", help="The clock to constrain.")
    ] = _DEFAULTS["clock"],
    links: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Inputs of a fusion node on a chip of its own.",
            show_default="one for each cluster",
        ),
    ] = None,
    sum_links: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="With the compact link: a node's further inputs, which take other nodes' sums.",
            show_default="1",
        ),
    ] = None,
    vectors: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Vectors for the testbenches.",
            show_default=str(function.TESTBENCH_VECTORS),
        ),
    ] = None,
    seed: options.Seed = None,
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
    slots: Annotated[int | None, options.slots_option(function.TESTBENCH_SLOTS)] = None,
    schedule: options.GoldenSchedule = None,
    doppler: options.Doppler = None,
    timing_offset: options.TimingOffset = None,
    frequency_offset: options.FrequencyOffset = None,
    time_scale: options.TimeScale = None,
    drops: options.Drops = None,
    as_json: options.Json = False,
) -> None:
    """Write a folder for Vivado and Vitis that needs no Python.

    Example: lamafd export nr100 --clock 368.64 --out equalizer
    """
    respond(context, function.export, _show, design=options.chosen_design(design, settings))


def _show(result: function.ExportResult) -> None:
    say(f"Wrote    {result.out}")
    say(f"Next     {result.out / README} has the commands and the ports")
