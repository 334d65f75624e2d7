"""lamafd verify"""

from pathlib import Path
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.compare import say_comparison
from lamafd._cli.console import say, say_programs, verdict_word
from lamafd._commands import verify as function
from lamafd._commands.verify import SIMULATORS, WAVEFORM_VECTORS
from lamafd._spec.design import core_of
from lamafd._spec.tops import TOP
from lamafd._verify.run import CHECKS, LOGS
from lamafd._verify.verdict import Verdict

_DEFAULTS = defaults_of(function.verify)


def verify(
    context: typer.Context,
    design: options.DesignName = None,
    settings: options.Settings = None,
    out: options.Out = _DEFAULTS["out"],
    sim: Annotated[
        str, typer.Option(metavar="NAME", help=f"The RTL simulator: {' or '.join(SIMULATORS)}.")
    ] = _DEFAULTS["sim"],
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
    only: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES", help=f"Run only these of {','.join(CHECKS)}.", show_default="all"
        ),
    ] = None,
    corners: Annotated[
        bool, typer.Option(help="Also run extreme values and degenerate channels.")
    ] = _DEFAULTS["corners"],
    around: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Run only vector N's channel, or slot N, and the one before."
        ),
    ] = None,
    waves: Annotated[
        bool,
        typer.Option(
            "--waves",
            help=f"Record a waveform, of {WAVEFORM_VECTORS} vectors or one slot by default.",
        ),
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
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Check the C++ engine, the HLS kernel and the RTL against the model, and write report.html.

    Example: lamafd verify tiny --sim icarus --waves

    Example: lamafd verify design.toml --rtl work/hls/syn/verilog
    """
    named = golden is None or design or settings
    chosen = options.chosen_design(design, settings) if named else None
    respond(context, function.verify, _show, design=chosen)


def _show(result: function.VerifyResult) -> None:
    _print_verdict(result._verdict)
    if waves := result._verdict.rtl.waves:
        say(f"Waveform {result.report.parent / LOGS / waves}")
    say(f"Report   {result.report}")


def _print_verdict(verdict: Verdict) -> None:
    say()
    width = max(map(len, [*verdict.not_run, *(check.name for check in verdict.comparisons)])) + 2
    for name, reason in verdict.not_run.items():
        say(("----", "yellow"), f"  {name:<{width}}not run: {reason}")
    for check in verdict.comparisons:
        say_comparison(check, width, verdict.against)
    for point in verdict.accuracy:
        say(verdict_word(point.passed), f"  {'Accuracy':<{width}}{point}")
        if point.waiver and not core_of(verdict.golden.design).grid:
            say(f"      The state-evolution check is waived: {point.waiver}")
    if verdict.has_accuracy and not verdict.accuracy:
        say(verdict_word(False), f"  {'Accuracy':<{width}}not measured: outputs are missing")
    if verdict.causes:
        causes = ", ".join(map(str, verdict.causes))
        say(f"Cause    Each of these formats alone adds this much: {causes}")
        say(f"Mend     {verdict.mend}")
    say()
    if verdict.rtl.cycles_per_slot:
        say(
            f"RTL      {verdict.rtl.cycles_per_slot:,.0f} cycles a slot, and up to "
            f"{verdict.rtl.last_llr_cycles:,} from its last sample to its last LLR"
        )
    elif verdict.rtl.cycles_per_vector:
        say(
            f"RTL      {verdict.rtl.cycles_per_vector:.1f} cycles a vector, "
            f"latency {verdict.rtl.latency_cycles} cycles"
        )
    if (link_bits := verdict.rtl.link_bits) and (raw_bits := verdict.rtl.raw_bits):
        share = link_bits / raw_bits
        say(f"Links    {link_bits:,.0f} bits a vector, {share:.0%} of the raw samples'")
    if trips := verdict.kernel.trips:
        say(f"Kernel   at most {max(trips.values()):.1f} loop trips a vector, in C simulation")
    if verdict.programs:
        say_programs(verdict.programs)
    if verdict.replay:
        say(f"Replay   {verdict.replay}")
    if verdict.suspect:
        say(f"Fault    {verdict.suspect}")
