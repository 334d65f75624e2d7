"""Who is calling: a program, or the command line.

That decides how a message names an option, and where warnings, notes and progress go. The rest of
the package writes each message once, and never prints.
"""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from types import FrameType

from lamafd._errors import Listener, ScalingWarning
from lamafd._progress import SILENT, Progress


@dataclass(frozen=True)
class Caller:
    uses_flags: bool
    listener: Listener  # of what is found in the inputs
    saturation: Listener  # of what clipped in the result
    announce: Callable[[str], None]  # a line about the work that is about to start
    progress: Callable[[], AbstractContextManager[Progress]]
    design_source: tuple[str | None, Sequence[str]] | None = None  # a command's DESIGN and --set


def _warning(category: type[Warning]) -> Callable[[str], None]:
    """It points at the caller's own line, however deep in the package it arises."""

    def warn(message: str) -> None:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame and frame.f_globals.get("__name__", "").startswith("lamafd."):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, category, stacklevel=level)

    return warn


_note = logging.getLogger("lamafd").info
# Not a context variable, since the threads that run the tools write messages too.
_current = Caller(
    uses_flags=False,
    listener=Listener(_note, _warning(UserWarning)),
    saturation=Listener(_note, _warning(ScalingWarning)),
    announce=_note,
    progress=lambda: nullcontext(SILENT),
)


def caller() -> Caller:
    return _current


@contextmanager
def called_by(other: Caller) -> Iterator[None]:
    global _current
    before, _current = _current, other
    try:
        yield
    finally:
        _current = before


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(name: str, value: object = None) -> str:
    """An option as the caller writes it: `--power-spread 3`, or `power_spread=3`."""
    if _current.uses_flags:
        return flag(name) if value is None or value is True else f"{flag(name)} {value}"
    return f"`{name}`" if value is None else f"{name}={value!r}"


def setting(**changes: object) -> str:
    """A change of the design as the caller writes it. The value `...` is for the user to choose."""
    if _current.uses_flags:
        return set_flags(**changes)
    words = (
        f"{key}={{**design.{key}, **{dict(value)}}}"
        if isinstance(value, Mapping)
        else f"{key}={'…' if value is ... else repr(value)}"
        for key, value in changes.items()
    )
    return f"design.replace({', '.join(words)})"


def set_flags(**changes: object) -> str:
    flat: dict[str, object] = {}
    for key, value in changes.items():
        if isinstance(value, Mapping):
            flat |= {f"{key}.{entry}": each for entry, each in value.items()}
        else:
            flat[key] = value
    return " ".join(f"--set {key}={'…' if value is ... else value}" for key, value in flat.items())
