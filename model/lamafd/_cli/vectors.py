"""lamafd vectors"""

from pathlib import Path
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.console import progress_bars, say, say_json
from lamafd._cli.saturation import tell_of_saturation
from lamafd._cli.stimulus import StimulusOptions, introduce
from lamafd._vectors.saturation import saturation_of_plan
from lamafd._vectors.writer import write_vectors


def vectors(
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = Path("out/vectors"),
    corners: Annotated[
        bool,
        typer.Option("--corners", help="Extreme values and degenerate channels, not random ones."),
    ] = False,
    seed: options.Seed = None,
    vectors: options.Vectors = None,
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
    """Write golden vectors: stimulus, expected.hex and a manifest.

    Example: lamafd vectors paper --snr 0:6:2 --vectors 200 --out golden
    """
    chosen = options.chosen_design(design, settings)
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
    plan = StimulusOptions(
        vectors, seed, snr, modulations, active_clusters, capture, wanted, corners
    ).plan(chosen)
    manifest = plan.manifest
    introduce(manifest, as_json)
    with progress_bars() as progress:
        saturations = write_vectors(plan, out, progress)
    saturation = saturation_of_plan(plan, saturations)
    if not corners:
        tell_of_saturation([saturation])
    if as_json:
        say_json(
            {
                "out": str(out),
                "vectors": manifest.vectors,
                "channels": manifest.channels,
                "seed": manifest.seed,
                "snr_db": manifest.snr_db,
                "channel": manifest.channel,
                "saturations": saturations,
                "saturation": saturation,
            }
        )
    else:
        say(f"Wrote    {out}")
