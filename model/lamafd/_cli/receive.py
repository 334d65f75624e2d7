"""lamafd receive"""

from pathlib import Path
from typing import Annotated

import typer

from lamafd._channels.grid_file import GRID_LETTERS
from lamafd._cli import options
from lamafd._cli.calls import defaults_of, respond
from lamafd._cli.console import say, say_table, verdict_word
from lamafd._commands import receive as function

_DEFAULTS = defaults_of(function.receive_files)


def receive(
    context: typer.Context,
    design: options.DesignName,
    grid: Annotated[
        str,
        typer.Argument(
            metavar="GRID",
            help="FILE[:VARIABLE] with one slot: antennas, 14 symbols and subcarriers.",
        ),
    ],
    schedule: Annotated[
        Path,
        typer.Argument(metavar="SCHEDULE", help="A TOML file: the slot number and allocations."),
    ],
    settings: options.Settings = None,
    axes: Annotated[
        str | None,
        typer.Option(
            metavar="ORDER",
            help=f"The grid's axes, where its sizes leave a doubt, as in ksb: {GRID_LETTERS}.",
        ),
    ] = None,
    arithmetic: Annotated[
        str, typer.Option(metavar="KIND", help="fixed for the bit-true model, or float.")
    ] = _DEFAULTS["arithmetic"],
    active_clusters: options.ActiveClusters = None,
    out: options.Out = _DEFAULTS["out"],
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Receive a captured PUSCH slot: write its LLRs, and a page of measurements.

    A schedule for two layers, on the ports 0 and 1:

        slot = 7
        spacing_khz = 30
        [[ allocation ]]
        prbs = 24
        dmrs_symbols = [2, 11]
        layers = 2
        modulation = "16qam"

    Example: lamafd receive nr100 grid.mat schedule.toml --set input=grid
    """
    respond(context, function.receive_files, _show, design=options.chosen_design(design, settings))


def _show(result: function.ReceiveResult) -> None:
    say()
    say_table(f"Slot {result.slot}", *result._table)
    say(f"Wrote {', '.join(function.FILES)} in {result.out}")
    say(verdict_word(result.passed), "  " + str(result).replace("\n", "\n      "))
