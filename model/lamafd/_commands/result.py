"""What the results of all the functions have in common."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any


class Result:
    """A dataclass whose fields are the keys of its command's JSON, but for those with repr=False.

    A subclass says in `__str__` how it prints.
    """

    def as_dict(self) -> dict[str, Any]:
        """The object that the command prints with --json."""
        return _plain(self)

    def __repr__(self) -> str:
        return str(self)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        names = ["passed"] * hasattr(value, "passed") + [f.name for f in fields(value) if f.repr]
        return {name: _plain(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return str(value) if isinstance(value, Path) else value


def pass_or_fail(passed: bool) -> str:
    return "PASS" if passed else "FAIL"
