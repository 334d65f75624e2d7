"""lamafd compare"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from lamafd._cli import options
from lamafd._cli.console import say, say_json, verdict_word
from lamafd._errors import counted
from lamafd._vectors.comparison import Comparison, compare_dump


def compare(
    golden: Annotated[Path, typer.Argument(metavar="GOLDEN_DIR", help="From lamafd vectors.")],
    dump: Annotated[
        Path, typer.Argument(metavar="DUMP", help="The beats of z, laid out like expected.hex.")
    ],
    as_json: options.Json = False,
) -> None:
    """Check the output of another simulator, or of a board, against golden vectors.

    Example: lamafd compare out/vectors board_dump.hex
    """
    result = compare_dump(golden, dump)
    if as_json:
        say_json({"passed": result.passed, **asdict(result)})
    else:
        say_comparison(result, len(result.name) + 2, "expected.hex")
    raise typer.Exit(0 if result.passed else 1)


def say_comparison(check: Comparison, name_width: int, against: str) -> None:
    counts = f"{counted(check.mismatches, 'mismatch')} in {check.fields:,} fields"
    say(verdict_word(check.passed), f"  {check.name:<{name_width}}{counts}, against {against}")
    for finding in check.findings:
        say(f"      {finding}")
