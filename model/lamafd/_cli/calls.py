"""How a command calls the public function of its name, and shows the result."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn, TypeVar

import typer

from lamafd._caller import called_by
from lamafd._cli.console import TERMINAL, note, say, say_json, warn
from lamafd._commands.result import Result
from lamafd._errors import Listener

Shown = TypeVar("Shown", bound=Result)


def defaults_of(function: Callable[..., object]) -> dict[str, Any]:
    """So that a flag's help shows the function's own default."""
    return {name: each.default for name, each in inspect.signature(function).parameters.items()}


def respond(
    context: typer.Context,
    function: Callable[..., Shown],
    show: Callable[[Shown], None],
    **parsed: object,
) -> NoReturn:
    """Each flag goes to the keyword of its name. `parsed` are those that the command has made."""
    flags = dict(context.params)
    as_json, settings = flags.pop("as_json"), flags.pop("settings", None) or ()
    # What is said of saturation comes last, so that no table pushes it off the screen.
    last: list[Callable[[], None]] = []
    terminal = replace(
        TERMINAL,
        saturation=Listener(
            lambda message: last.append(partial(note, message)),
            lambda message: last.append(partial(warn, message)),
        ),
        announce=(lambda _: None) if as_json else say,
        design_source=(flags.get("design"), settings),
    )
    with called_by(terminal):
        result = function(**flags | parsed)
    if as_json:
        say_json(result.as_dict())
    else:
        show(result)
    for tell in last:
        tell()
    raise typer.Exit(0 if getattr(result, "passed", True) else 1)
