"""Keeps a long run's finished results on disk, so that the same command can go on from them."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lamafd._errors import LamafdError
from lamafd._progress import Finished

_LAYOUT = 4  # of the lines. It goes into the file's name, so other layouts are never opened


class _Journal(dict[str, Any]):
    """One JSON line for each entry, with a checksum, written as it is set."""

    def __init__(self, path: Path) -> None:
        self._path = path
        stored = path.read_bytes() if path.exists() else b""
        *lines, unfinished = stored.split(b"\n")
        for number, line in enumerate(lines, start=1):
            if line.strip():
                self._take(line, number)
        if _is_json(unfinished):  # an editor has dropped the last line's end
            self._take(unfinished, len(lines) + 1)
            self._append("")
        elif unfinished:  # the run stopped in mid-line
            os.truncate(path, len(stored) - len(unfinished))

    def __setitem__(self, key: str, value: Any) -> None:
        self._append(json.dumps({"checksum": self._checksum(key, value), "entry": [key, value]}))
        super().__setitem__(key, value)

    def _append(self, line: str) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="ascii") as file:
            file.write(line + "\n")

    def _take(self, line: bytes, number: int) -> None:
        try:
            stored = json.loads(line)
            key, value = stored["entry"]
            intact = stored["checksum"] == self._checksum(key, value)
        except (KeyError, TypeError, ValueError, RecursionError):
            intact = False
        if not intact:
            raise LamafdError(
                f"{self._path}, line {number}, was changed after lamafd wrote it, so its result "
                "cannot be trusted. Remove that line or the whole file, and run it again."
            )
        super().__setitem__(key, value)

    def _checksum(self, key: str, value: Any) -> str:
        return _digest(json.dumps([self._path.name, key, value]))


def _is_json(line: bytes) -> bool:
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:12]


@contextmanager
def journal(
    out: Path | None, command: str, identity: object, tell: Callable[[str], None]
) -> Iterator[Finished]:
    """The file is named after all that the results depend on, and goes when the block succeeds.

    Without a folder, nothing is kept.
    """
    if out is None:
        yield {}
        return
    digest = _digest(repr((version("lamafd"), _LAYOUT, identity)))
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
