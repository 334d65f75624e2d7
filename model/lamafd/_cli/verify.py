"""lamafd verify"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.console import progress_bars, say, say_json, verdict_word
from lamafd._cli.vectors import generate, introduce, planned
from lamafd._errors import LamafdError
from lamafd._flows.manifest import read_manifest
from lamafd._flows.rtlsim import Simulator
from lamafd._flows.verdict import Verdict

WAVEFORM_VECTORS = 32


class SimulatorName(StrEnum):
    verilator = "verilator"
    icarus = "icarus"


def verify(
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = Path("out/verify"),
    sim: Annotated[
        SimulatorName, typer.Option(help="The RTL simulator.")
    ] = SimulatorName.verilator,
    golden: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Replay stored vectors, with their design.")
    ] = None,
    around: Annotated[
        int | None,
        typer.Option(metavar="VECTOR", help="Run only this vector's channel and the one before."),
    ] = None,
    waves: Annotated[
        bool,
        typer.Option(
            "--waves", help=f"Record a waveform, of {WAVEFORM_VECTORS} vectors by default."
        ),
    ] = False,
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
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Check the HLS kernel and the RTL against the model, and write report.html.

    Example: lamafd verify tiny --sim icarus --waves
    """
    from lamafd._flows.verify import REPORT, prepared  # matplotlib is slow to import

    wanted = options.ChannelOptions(
        channel, axes, no_power_control, correlation, power_spread, estimation_error
    )
    source = None
    if golden is None:
        chosen = options.chosen_design(design, settings)
        source = wanted.model(chosen.antennas, chosen.users)
        vectors = vectors or (WAVEFORM_VECTORS if waves and around is None else None)
        schedule = options.chosen_schedule(chosen, modulations, active_clusters)
        manifest = planned(chosen, source, vectors, seed, snr, schedule)
    else:
        manifest = read_manifest(golden)
        given = {seed, vectors, snr, modulations, active_clusters}
        if given != {None} or wanted != options.ChannelOptions():
            raise LamafdError("--golden brings its own stimulus. Leave out the stimulus options.")
        named = options.chosen_design(design, settings) if design or settings else manifest.design
        if named.resolved() != manifest.design:
            raise LamafdError(f"{golden} is for another design. Leave out DESIGN and --set.")

    with prepared(manifest.design, Simulator(sim, waves, options.chosen_jobs(jobs)), out) as check:
        introduce(manifest, as_json)
        folder = golden or out / "vectors"
        clipping = generate(manifest, source, folder) if source else None
        with progress_bars() as progress:
            verdict = check.run(folder, around, clipping, progress)

    if as_json:
        say_json({**verdict.summary(), "channel": manifest.channel, "report": str(out / REPORT)})
    else:
        _print_verdict(verdict)
        if verdict.rtl.waves:
            say(f"Waveform {out / 'logs' / verdict.rtl.waves}")
        say(f"Report   {out / REPORT}")
    raise typer.Exit(0 if verdict.passed else 1)


def _print_verdict(verdict: Verdict) -> None:
    say()
    for check in verdict.comparisons:
        counts = f"{check.mismatches:,} mismatches in {check.fields:,} fields"
        say(verdict_word(check.passed), f"  {check.name:<18}{counts}")
        for finding in check.findings:
            say(f"      {finding}")
    for point in verdict.accuracy:
        say(verdict_word(point.passed), f"  {'Accuracy':<18}{point}")
        if point.waiver:
            say(f"      The state-evolution check is waived: {point.waiver}")
    if not verdict.accuracy:
        say(
            verdict_word(False), f"  {'Accuracy':<18}not measured: the RTL's outputs are incomplete"
        )
    say()
    if verdict.rtl.cycles_per_vector:
        say(
            f"RTL      {verdict.rtl.cycles_per_vector:.1f} cycles a vector, "
            f"latency {verdict.rtl.latency_cycles} cycles"
        )
    if trips := verdict.kernel.trips:
        say(f"Kernel   at most {max(trips.values()):.1f} loop trips a vector, in C simulation")
    if verdict.replay:
        say(f"Replay   {verdict.replay}")
