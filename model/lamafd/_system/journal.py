"""Keeps a long run's finished results on disk, so that the same command can go on from them."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lamafd._progress import Finished


class _Journal(dict[str, Any]):
    """One JSON line for each entry, written as it is set."""

    def __init__(self, path: Path) -> None:
        self._path = path
        for line in path.read_text(errors="replace").splitlines() if path.exists() else ():
            with suppress(TypeError, ValueError):  # the run may have stopped in mid-line
                self.update(json.loads(line))

    def __setitem__(self, key: str, value: Any) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a") as file:
            file.write("\n" + json.dumps({key: value}))
        super().__setitem__(key, value)


@contextmanager
def journal(
    out: Path, command: str, identity: object, tell: Callable[[str], None]
) -> Iterator[Finished]:
    """The file is named after all that the results depend on, and goes when the block succeeds."""
    digest = hashlib.sha256(repr((version("lamafd"), identity)).encode()).hexdigest()[:12]
    path = out / f"{command}-unfinished-{digest}.jsonl"
    finished = _Journal(path)
    if finished:
        tell(f"Going on from {len(finished)} finished results in {path}.")
    try:
        yield finished
    except BaseException:
        if finished:
            tell(f"{len(finished)} finished results are in {path}. The same command goes on there.")
        raise
    path.unlink(missing_ok=True)
