"""lamafd synth"""

from typing import Annotated, Any

import typer

from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.console import say, say_programs, say_table, verdict_word
from lamafd._codegen.constants import summary as design_summary
from lamafd._commands import synth as function
from lamafd._spec.tops import FUSION_TOP
from lamafd._synth.run import SUMMARY

_DEFAULTS = defaults_of(function.synth)
_COLUMNS = {"LUT": "lut", "as memory": "memory_lut", "FF": "ff", "DSP": "dsp", "BRAM": "bram"}


def synth(
    context: typer.Context,
    design: options.DesignName = None,
    settings: options.Settings = None,
    timing: Annotated[
        bool, typer.Option("--timing", help="Also place and route on an ECP5, for a clock rate.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="For the placer.")] = _DEFAULTS["seed"],
    out: options.Out = _DEFAULTS["out"],
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Count LUTs, flip-flops, DSP blocks and block RAMs with Yosys, for Xilinx 7-series.

    It needs a Yosys with read_slang on PATH, or the extra `synth`, and takes minutes.

    Example: lamafd synth fpga2017 --timing
    """
    chosen = options.chosen_design(design, settings)

    def show(result: function.SynthResult) -> None:
        if not result.passed:
            say(verdict_word(False), f"  {result.reason} The logs are in {out}.")
            say_programs(result.programs)
            return
        _print_area(design_summary(chosen), result.as_dict())
        if timing:
            _print_timing(result.as_dict())
        say_programs(result.programs)
        say(f"Figures  {out / SUMMARY}")

    respond(context, function.synth, show, design=chosen)


def _print_area(title: str, figures: dict[str, Any]) -> None:
    def row(name: str, block: dict[str, Any]) -> list[str]:
        busy = [f"{block['multipliers']:,}", f"{block['busy']:.0%}"] if "busy" in block else []
        counts = (f"{block[key]:,}".removesuffix(".0") for key in _COLUMNS.values())
        return [name, *counts, str(block["longest_path"]["levels"]), *busy]

    rows = [row(name, block) for name, block in {**figures["blocks"], "total": figures}.items()]
    say_table(title, ["block", *_COLUMNS, "LUT levels", "multipliers", "busy"], rows)
    for top, area in figures["tops"].items():
        label = "Root" if top == FUSION_TOP else "Cluster"
        copies = f", {area['copies']} times" * (area["copies"] > 1)
        say(
            f"{label:<9}{area['lut']:,} LUTs, {area['dsp']:,} DSP and {area['bram']:g} BRAM "
            f"in {top}{copies}"
        )
    path, cycles = figures["longest_path"], figures["predicted_cycles_per_vector"]
    say(f"Longest  {path['levels']} levels of LUTs, from {path['start']} to {path['end']}")
    slowest, reference = figures["slowest_path"], figures["reference_path_ns"]
    say(f"Slowest  {figures['path_ns']:.2f} ns, from {slowest['start']} to {slowest['end']}")
    say(f"         A bare multiply-accumulate takes {reference:.2f} ns. Neither has any routing.")
    say(f"Fan-out  {figures['max_fanout']:,} loads on {figures['max_fanout_net']['name']}")
    say(
        f"Vector   {cycles:.4g} cycles by its slowest block: {figures['dsp'] * cycles:,.0f} "
        f"DSP-cycles, {figures['lut'] * cycles:,.0f} LUT-cycles"
    )
    cost, estimate = figures["cost"], figures["estimated_cost"]
    say(f"Cost     {cost:,.0f} LUT equivalents; `explore` estimates {estimate:,.0f}")


def _print_timing(figures: dict[str, Any]) -> None:
    reference = figures["reference_fmax_mhz"]
    rows = [
        [name, f"{mhz:.1f}", f"{mhz / reference:.2f}"] if mhz else [name, "does not fit"]
        for name, mhz in (
            *((name, placement["fmax_mhz"]) for name, placement in figures["placements"].items()),
            ("bare multiply-accumulate", reference),
        )
    ]
    say()
    say_table(f"Placed and routed on an {figures['device']}", ["part", "MHz", "ratio"], rows)
