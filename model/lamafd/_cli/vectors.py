"""lamafd vectors"""

from collections import Counter
from pathlib import Path

from lamafd._channels.model import ChannelModel
from lamafd._cli import options
from lamafd._cli.console import progress_bars, say, say_json, warn
from lamafd._cli.curves import warn_of_floor
from lamafd._flows.constants import summary
from lamafd._flows.manifest import Manifest
from lamafd._flows.vectors import plan_vectors, write_vectors
from lamafd._spec.design import Design
from lamafd._spec.schedule import Schedule


def vectors(
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = Path("out/vectors"),
    seed: options.Seed = None,
    vectors: options.Vectors = None,
    snr: options.Snr = None,
    modulations: options.Modulations = None,
    active_clusters: options.ActiveClusters = None,
    channel: options.Channel = None,
    axes: options.Axes = None,
    no_power_control: options.NoPowerControl = False,
    correlation: options.Correlation = None,
    power_spread: options.PowerSpread = None,
    estimation_error: options.EstimationError = None,
    as_json: options.Json = False,
) -> None:
    """Write golden vectors: stimulus, expected.hex and a manifest.

    Example: lamafd vectors paper --snr 0:6:2 --vectors 200 --out golden
    """
    chosen = options.chosen_design(design, settings)
    wanted = options.ChannelOptions(
        channel, axes, no_power_control, correlation, power_spread, estimation_error
    )
    source = wanted.model(chosen.antennas, chosen.users)
    schedule = options.chosen_schedule(chosen, modulations, active_clusters)
    manifest = planned(chosen, source, vectors, seed, snr, schedule)
    introduce(manifest, as_json)
    saturations = generate(manifest, source, out)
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
            }
        )
    else:
        say(f"Wrote    {out}")


def planned(
    design: Design,
    source: ChannelModel,
    vectors: int | None,
    seed: int | None,
    snr: str | None,
    schedule: Schedule,
) -> Manifest:
    return plan_vectors(
        design,
        source,
        vectors or options.DEFAULT_VECTORS,
        options.chosen_seed(seed),
        options.parse_snr(snr),
        schedule,
    )


def introduce(manifest: Manifest, as_json: bool) -> None:
    warn_of_floor(manifest.design)
    if as_json:
        return
    snrs = ", ".join(f"{snr:g}" for snr in manifest.snr_db)
    say(f"Design   {summary(manifest.design)}")
    say(f"Channel  {manifest.channel}")
    if schedule := manifest.schedule.description(manifest.design):
        say(f"Run time {schedule}")
    say(
        f"Vectors  {manifest.vectors:,} on {manifest.channels:,} channels "
        f"at {snrs} dB, seed {manifest.seed}"
    )


def generate(manifest: Manifest, source: ChannelModel, out: Path) -> Counter[str]:
    with progress_bars() as progress:
        saturations = write_vectors(manifest, source, out, progress)
    warn_of_clipping(manifest, saturations)
    return saturations


def warn_of_clipping(manifest: Manifest, saturations: Counter[str]) -> None:
    for name in ("h", "y", "n0"):
        if saturations[name]:
            warn(
                f"{saturations[name]:,} values of {name} clip in {manifest.design._formats[name]}. "
                f"To avoid it, give formats.{name} more integer bits."
            )
