"""Results go to standard output. Progress, warnings and errors go to standard error."""

import json
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Table
from rich.text import Text

from lamafd._caller import Caller
from lamafd._cli.encoding import as_shown
from lamafd._errors import Listener, printable
from lamafd._progress import Progress
from lamafd._system.programs import Program


def _console(stderr: bool = False) -> Console:
    # Names from users are text, never markup, and a command must stay on one line to be copied.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def say(*parts: str | tuple[str, str]) -> None:
    """Each part is a text, or a text and its style."""
    _console().print(_text(*parts))


def _text(*parts: str | tuple[str, str]) -> Text:
    """No name from a file may steer the terminal."""
    pairs = ((part, "") if isinstance(part, str) else part for part in parts)
    return Text.assemble(*(("\n".join(map(printable, t.split("\n"))), style) for t, style in pairs))


def verdict_word(passed: bool) -> tuple[str, str]:
    return ("PASS", "bold green") if passed else ("FAIL", "bold red")


def say_json(document: Mapping[str, object]) -> None:
    # JSON has no infinity and no NaN, so they become null.
    print(json.dumps(json.loads(json.dumps(document), parse_constant=lambda _: None), indent=2))


def say_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    encoding = _console().encoding
    for column in columns:
        table.add_column(_text(as_shown(column, encoding)), justify="right", overflow="fold")
    for row in rows:
        table.add_row(*(_text(as_shown(cell, encoding)) for cell in row))
    say((title, "bold"))
    _console().print(table, soft_wrap=False)
    say()


def say_programs(programs: Iterable[Program]) -> None:
    for program in programs:
        say(f"Program  {program}")


def note(message: str) -> None:
    _console(stderr=True).print(_text(message))


def warn(message: str) -> None:
    _console(stderr=True).print(_text(("warning: ", "yellow"), message))


def complain(message: str) -> None:
    _console(stderr=True).print(_text(("error: ", "bold red"), message))


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """One bar for each task that reports, on a terminal only."""
    console = _console(stderr=True)
    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    tasks: dict[str, bars.TaskID] = {}
    lock = threading.Lock()

    def report(task: str, done: int, total: int | None) -> None:
        with lock:
            if task not in tasks:
                tasks[task] = display.add_task(task, total=total)
            display.update(tasks[task], completed=done, total=total)

    with display:
        yield report


USER = Listener(note, warn)
TERMINAL = Caller(
    uses_flags=True, listener=USER, saturation=USER, announce=say, progress=progress_bars
)
