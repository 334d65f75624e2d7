"""What lamafd raises and warns about, and the words that its messages share."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


class LamafdError(ValueError):
    """Bad input or a missing tool. The message names the cause and the remedy."""


class SingularChannel(LamafdError):
    """Zero forcing does not exist for this channel."""


class ScalingWarning(UserWarning):
    """Inputs do not suit their fixed-point formats: they clip, or they round to zero."""


class Recurring(str):
    """A warning whose figures change from call to call. Python shows it once for each place.

    It does so for equal texts, and these count as equal whatever their figures.
    """

    _template: str

    @classmethod
    def of(cls, template: str, *figures: object) -> "Recurring":
        text = cls(template.format(*figures))
        text._template = template
        return text

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Recurring):
            return self._template == other._template
        return str.__eq__(self, other)

    def __hash__(self) -> int:
        return hash(self._template)


@dataclass(frozen=True)
class Listener:
    """Whom a reader tells what it has left out, and what looks wrong."""

    note: Callable[[str], None]
    warn: Callable[[str], None]


NOBODY = Listener(lambda _: None, lambda _: None)


@contextmanager
def system_errors_explained() -> Iterator[None]:
    """A path that cannot be used, a full disk and a lack of memory become a LamafdError."""
    try:
        yield
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        raise LamafdError(
            f"{where}{error.strerror or error}. Check the path, its rights and the free space."
        ) from error
    except MemoryError as error:
        raise LamafdError("out of memory. Use fewer vectors, or a smaller design.") from error


def printable(text: str) -> str:
    """With escapes for control characters, and for a file name's bytes that are no text."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def some(names: Iterable[object], most: int = 8) -> str:
    """As in "a, b and 12 more"."""
    listed = [str(name) for name in names]
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def unknown(kind: str, name: object, valid: Iterable[str]) -> LamafdError:
    """The error for a name that is not one of `valid`, with the nearest one suggested."""
    names = list(valid)
    by_lower_case = {each.lower(): each for each in names}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    hint = f"Did you mean {by_lower_case[nearest[0]]!r}? " if nearest else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There is none to choose from."
    return LamafdError(f"unknown {kind} {name!r}. {hint}{choices}")


def counted(count: int, noun: str) -> str:
    """As in "1 mismatch" and "1,200 mismatches"."""
    plural = "matrices" if noun == "matrix" else noun + ("es" if noun.endswith("ch") else "s")
    return f"{count:,} {noun if count == 1 else plural}"
