"""The arguments with which `se` and `ser` put several designs on one plot."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

import typer

from lamafd._cli.console import say
from lamafd._commands.variations import varied
from lamafd._errors import Listener
from lamafd._spec.design import Design, equalizer_of, load_design
from lamafd._spec.presets import PRESETS

DesignNames = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="DESIGN",
        help=f"TOML files, or presets: {', '.join(PRESETS)}.",
        show_default=False,
    ),
]
Variations = Annotated[
    list[str] | None,
    typer.Option(
        "--vary", metavar="KEY=A,B", help="One curve for each value, such as equalizer=lama,lmmse."
    ),
]
SnrSweep = Annotated[
    str | None,
    typer.Option(
        metavar="DB",
        help="A value, a list 0,2,4 or a range 0:6:2.",
        show_default="around the predicted waterfall",
    ),
]


def chosen_designs(
    names: list[str] | None, settings: list[str] | None, variations: list[str] | None
) -> list[Design]:
    """A design is loaded with --set and --vary together, since one may need the other."""

    def load(name: str, changes: Sequence[str], listener: Listener) -> Design:
        return load_design(name, [*(settings or ()), *changes], listener=listener)

    return varied([partial(load, name) for name in names or ["default"]], variations)


def say_if_bound(design: Design) -> None:
    if equalizer_of(design).bounded:
        say(
            f"{design.equalizer} has no state evolution of its own. The prediction is L-MMSE's, "
            "which is an upper bound on its error variance on i.i.d. channels.\n"
        )
