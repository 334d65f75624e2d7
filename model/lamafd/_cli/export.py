"""lamafd export"""

from pathlib import Path
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.console import progress_bars, say, say_json, warn
from lamafd._cli.saturation import tell_of_saturation
from lamafd._cli.stimulus import StimulusOptions, introduce
from lamafd._codegen import export as flow
from lamafd._codegen.target import USUAL_TARGET, Target, misfit
from lamafd._vectors.saturation import saturation_of_plan

_VECTORS = 50


def export(
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = Path("out/export"),
    part: Annotated[
        str, typer.Option(metavar="NAME", help="The FPGA, for Vivado and Vitis.")
    ] = USUAL_TARGET.part,
    clock: Annotated[
        float, typer.Option(metavar="MHZ", help="The clock to constrain.")
    ] = USUAL_TARGET.clock_mhz,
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
            min=1, metavar="N", help="Vectors for the testbenches.", show_default=str(_VECTORS)
        ),
    ] = None,
    seed: options.Seed = None,
    snr: options.Snr = None,
    modulations: options.Modulations = None,
    active_clusters: options.ActiveClusters = None,
    channel: options.Channel = None,
    capture: options.Capture = None,
    axes: options.Axes = None,
    no_power_control: options.NoPowerControl = False,
    correlation: options.Correlation = None,
    power_spread: options.PowerSpread = None,
    estimation_error: options.EstimationError = None,
    error_in_n0: options.ErrorInN0 = None,
    layers: options.Layers = None,
    as_json: options.Json = False,
) -> None:
    """Write a folder for Vivado and Vitis that needs no Python.

    Example: lamafd export nr100 --clock 368.64 --out equalizer
    """
    chosen, target = options.chosen_design(design, settings), Target(part, clock, links, sum_links)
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
    plan = StimulusOptions(vectors, seed, snr, modulations, active_clusters, capture, wanted).plan(
        chosen, _VECTORS
    )
    manifest = plan.manifest
    introduce(manifest, as_json)
    with progress_bars() as progress:
        saturations = flow.export(plan, target, out, progress)
    saturation = saturation_of_plan(plan, saturations)
    tell_of_saturation([saturation])
    if too_large := misfit(chosen, target):
        warn(too_large)
    if as_json:
        say_json(
            {
                "out": str(out),
                "vectors": manifest.vectors,
                "part": part,
                "clock_mhz": clock,
                "saturation": saturation,
            }
        )
    else:
        say(f"Wrote    {out}")
        say(f"Next     {out / flow.README} has the commands and the ports")
