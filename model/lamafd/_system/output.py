"""Writes results into a user's folder without harming anything else in it."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from lamafd._caller import option
from lamafd._errors import LamafdError
from lamafd._system.scratch import remove_abandoned, scratch_folder


@dataclass(frozen=True)
class OutputFolder:
    """A ledger in the folder lists what `command` wrote there, with checksums.

    Only those files are ever replaced or removed, and only while they are unchanged.
    """

    path: Path
    command: str

    def check(self, names: Iterable[str]) -> None:
        """Refuses if writing one of these relative paths would destroy a file that is not ours."""
        ledger = self._ledger()
        for name in names:
            target = self.path / name
            blocker = next(parent for parent in target.absolute().parents if parent.exists())
            if not blocker.is_dir():
                raise LamafdError(
                    f"{blocker} is a file, not a folder. Choose another {option('out')}."
                )
            if (target.exists() or target.is_symlink()) and not self._is_ours(name, ledger):
                why = "was changed after lamafd wrote it" if name in ledger else "is not lamafd's"
                raise LamafdError(
                    f"{target} {why}, and would be overwritten. Move it, or choose another "
                    f"{option('out')}."
                )

    @contextmanager
    def staged(self, last: str) -> Iterator[Path]:
        """A scratch folder, whose files replace the last run's if the block succeeds.

        `last` is the file that marks a result as whole. It goes first, and comes back last.
        """
        self.check([last])
        self.path.mkdir(parents=True, exist_ok=True)
        with scratch_folder(self.path) as stage:
            yield stage
            self._publish(stage, last)

    def clear(self, last: str) -> None:
        """Removes the last run's files, and its folder too if nothing else is in it."""
        remove_abandoned(self.path)
        if self._ledger():
            self._remove_ours(last)
            self._ledger_path.unlink()
            with suppress(OSError):
                self.path.rmdir()

    def _remove_ours(self, first: str) -> None:
        ledger = self._ledger()
        for name in sorted(ledger, key=lambda name: name != first):
            if self._is_ours(name, ledger):
                (self.path / name).unlink()

    def _publish(self, stage: Path, last: str) -> None:
        files = {name: _checksum(stage / name) for name in files_in(stage)}
        self.check(files)
        self._remove_ours(last)
        ledger = stage / self._ledger_path.name  # moved into place, so that it is never half there
        ledger.write_text(json.dumps(files, indent=2) + "\n", newline="\n")
        ledger.replace(self._ledger_path)
        for name in sorted(files, key=lambda name: name == last):
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).replace(self.path / name)

    @property
    def _ledger_path(self) -> Path:
        return self.path / f".lamafd-{self.command}.json"

    def _ledger(self) -> dict[str, str]:
        try:
            return dict(json.loads(self._ledger_path.read_text()))
        except (OSError, TypeError, ValueError):
            return {}

    def _is_ours(self, name: str, ledger: dict[str, str]) -> bool:
        target = self.path / name
        inside = target.resolve().is_relative_to(self.path.resolve())
        return inside and target.is_file() and _checksum(target) == ledger.get(name)


def files_in(folder: Path) -> list[str]:
    """Relative paths, sorted."""
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
