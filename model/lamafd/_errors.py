"""What lamafd raises and warns about, and the words that its messages share."""

import difflib
from collections.abc import Iterable


class LamafdError(ValueError):
    """Bad input or a missing tool. The message names the cause and the remedy."""


class SingularChannel(LamafdError):
    """Zero forcing does not exist for this channel."""


class ScalingWarning(UserWarning):
    """Inputs do not suit their fixed-point formats: they clip, or they round to zero."""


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
    plural = noun + ("es" if noun.endswith("ch") else "s")
    return f"{count:,} {noun if count == 1 else plural}"
