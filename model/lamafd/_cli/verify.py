"""lamafd verify"""

import json
import shlex
from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.compare import say_comparison
from lamafd._cli.console import progress_bars, say, say_json, say_programs, verdict_word
from lamafd._cli.saturation import tell_of_saturation
from lamafd._cli.stimulus import StimulusOptions, introduce
from lamafd._errors import LamafdError
from lamafd._spec.design import Design, stored_settings
from lamafd._spec.tops import TOP
from lamafd._studies.analysis import snr_for_ser
from lamafd._studies.goal import BELOW_TARGET_DB, HIGHEST_SNR_DB
from lamafd._vectors.manifest import Manifest, read_manifest
from lamafd._vectors.plan import plan_corners
from lamafd._verify.rtlsim import Simulator
from lamafd._verify.verdict import Verdict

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
    rtl: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="Check your own core: a file or a folder. Repeatable."),
    ] = None,
    top: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its top module.", show_default=TOP)
    ] = None,
    corners: Annotated[
        bool, typer.Option(help="Also run extreme values and degenerate channels.")
    ] = True,
    around: Annotated[
        int | None,
        typer.Option(metavar="VECTOR", help="Run only this vector's channel and the one before."),
    ] = None,
    waves: Annotated[
        bool,
        typer.Option(
            "--waves", help=f"RunLog a waveform, of {WAVEFORM_VECTORS} vectors by default."
        ),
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
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Check the C++ engine, the HLS kernel and the RTL against the model, and write report.html.

    Example: lamafd verify tiny --sim icarus --waves

    Example: lamafd verify design.toml --rtl work/hls/syn/verilog
    """
    # matplotlib is slow to import
    from lamafd._reports.verification import render_report
    from lamafd._verify.run import CORNERS, REPORT, VECTORS, prepared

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
    stimulus = StimulusOptions(vectors, seed, snr, modulations, active_clusters, capture, wanted)
    plans = {}
    if top is not None and not rtl:
        raise LamafdError("--top names the top of your own core. Add its sources with --rtl PATH.")
    if golden is None:
        chosen = options.chosen_design(design, settings)
        brief = waves and around is None
        plans[VECTORS] = stimulus.plan(
            chosen, WAVEFORM_VECTORS if brief else options.DEFAULT_VECTORS
        )
        manifest = plans[VECTORS].manifest
        if corners and not waves and around is None:
            plans[CORNERS] = plan_corners(manifest.design, manifest.schedule, None, manifest.seed)
    else:
        manifest = read_manifest(golden)
        if stimulus != StimulusOptions():
            raise LamafdError("--golden brings its own stimulus. Leave out the stimulus options.")
        named = options.chosen_design(design, settings) if design or settings else manifest.design
        if named.resolved() != manifest.design:
            raise LamafdError(f"{golden} is for another design. Leave out DESIGN and --set.")

    simulator = Simulator(sim, waves, options.chosen_jobs(jobs))
    with prepared(manifest, simulator, out, render_report, rtl or (), top or TOP) as check:
        introduce(manifest, as_json)
        with progress_bars() as progress:
            check.generate(plans, progress)
            verdict = check.run(
                golden, around, partial(_mend, manifest, design, settings, wanted), progress
            )

    if as_json:
        say_json({**verdict.summary(), "channel": manifest.channel, "report": str(out / REPORT)})
    else:
        _print_verdict(verdict)
        if verdict.rtl.waves:
            say(f"Waveform {out / 'logs' / verdict.rtl.waves}")
        say(f"Report   {out / REPORT}")
    if verdict.has_accuracy:
        tell_of_saturation([verdict.saturation])
    raise typer.Exit(0 if verdict.passed else 1)


def _mend(
    manifest: Manifest, name: str | None, settings: list[str] | None, wanted: options.ChannelOptions
) -> str:
    """It searches all formats again, for the usual SNRs and those that were checked."""
    design, changes = manifest.design, list(settings or ())
    if name is None and not settings:  # stored vectors bring their design
        keys = stored_settings(design)
        keys.update(formats={}, word_length=None)
        usual, hardware = asdict(Design()), keys.pop("hardware")
        changes = [
            f"{key}={json.dumps(value)}" for key, value in keys.items() if value != usual[key]
        ]
        changes += [f"hardware.{key}={value}" for key, value in hardware.items()]
    if options.chosen_design(name, changes, explored=False).formats:
        changes.append("formats={}")
    target = snr_for_ser(design, 1e-3)
    lowest = min(*manifest.snr_db, round(target) - BELOW_TARGET_DB)
    highest = max(*manifest.snr_db, HIGHEST_SNR_DB)
    words = [*filter(None, [name]), *(f"--set={each}" for each in changes), *wanted.words()]
    return shlex.join(["lamafd", "explore", *words, f"--snr={lowest:g}:{highest:g}"])


def _print_verdict(verdict: Verdict) -> None:
    say()
    width = max(len(check.name) for check in verdict.comparisons) + 2
    for name, reason in verdict.not_run.items():
        say(("----", "yellow"), f"  {name:<{width}}not run: {reason}")
    for check in verdict.comparisons:
        say_comparison(check, width, verdict.against)
    for point in verdict.accuracy:
        say(verdict_word(point.passed), f"  {'Accuracy':<{width}}{point}")
        if point.waiver:
            say(f"      The state-evolution check is waived: {point.waiver}")
    if verdict.has_accuracy and not verdict.accuracy:
        say(verdict_word(False), f"  {'Accuracy':<{width}}not measured: outputs are missing")
    if verdict.causes:
        causes = ", ".join(map(str, verdict.causes))
        say(f"Cause    Each of these formats alone adds this much: {causes}")
        say(f"Mend     {verdict.mend}")
    say()
    if verdict.rtl.cycles_per_vector:
        say(
            f"RTL      {verdict.rtl.cycles_per_vector:.1f} cycles a vector, "
            f"latency {verdict.rtl.latency_cycles} cycles"
        )
    if (link_bits := verdict.rtl.link_bits) and (raw_bits := verdict.rtl.raw_bits):
        share = link_bits / raw_bits
        say(f"Links    {link_bits:,.0f} bits a vector, {share:.0%} of the raw samples'")
    if trips := verdict.kernel.trips:
        say(f"Kernel   at most {max(trips.values()):.1f} loop trips a vector, in C simulation")
    say_programs(verdict.programs)
    if verdict.replay:
        say(f"Replay   {verdict.replay}")
    if verdict.suspect:
        say(f"Fault    {verdict.suspect}")
