"""How long jobs tell the command line where they are."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with a task's name, the work done, and the total if it is known."""


def _ignore(task: str, done: int, total: int | None) -> None:
    pass


SILENT: Progress = _ignore
