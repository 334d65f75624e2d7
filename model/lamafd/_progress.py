"""How long jobs tell their caller where they are."""

from collections.abc import Callable, MutableMapping
from typing import Any

Progress = Callable[[str, int, int | None], None]
"""Called with a task's name, the work done, and the total if it is known."""

Finished = MutableMapping[str, Any]
"""Results as plain data. A job sets each as it ends, and does not repeat one that is there."""


def _ignore(task: str, done: int, total: int | None) -> None:
    pass


SILENT: Progress = _ignore
