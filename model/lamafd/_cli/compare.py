"""lamafd compare"""

from pathlib import Path
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.calls import respond
from lamafd._cli.console import say, verdict_word
from lamafd._commands import compare as function
from lamafd._dumps.numerals import RADICES
from lamafd._vectors.comparison import Comparison


def compare(
    context: typer.Context,
    golden: Annotated[Path, typer.Argument(metavar="GOLDEN_DIR", help="From lamafd vectors.")],
    dump: Annotated[
        Path,
        typer.Argument(
            metavar="DUMP", help="The beats of z: text, a memory file, or an ILA's CSV."
        ),
    ],
    columns: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES",
            help="A beat's words: fields, ports, or - to pass one over, as in -,tdata,tuser,tlast.",
            show_default="by the header or the values",
        ),
    ] = None,
    radix: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"{', '.join(RADICES)}.", show_default="by the values"),
    ] = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="The dump may start and end in mid-run.")
    ] = False,
    stream: Annotated[
        str, typer.Option(metavar="NAME", help="The port in the dump: z, or a grid's measurements.")
    ] = "z",
    as_json: options.Json = False,
) -> None:
    """Check the output of another simulator, or of a board, against golden vectors.

    Example: lamafd compare out/vectors board_dump.hex
    """
    respond(context, function.compare, _show)


def _show(result: function.CompareResult) -> None:
    say_comparison(result, len(result.name) + 2, result._against)


def say_comparison(check: Comparison, name_width: int, against: str) -> None:
    outcome = function.outcome(check, against)
    say(verdict_word(check.passed), f"  {check.name:<{name_width}}{outcome}")
    for line in (*check.findings, *check.notes):
        say(f"      {line}")
