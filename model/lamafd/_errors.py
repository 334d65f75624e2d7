"""What lamafd raises and warns about."""

import difflib
from collections.abc import Iterable


class LamafdError(ValueError):
    """Bad input or a missing tool. The message names the cause and the remedy."""


class ScalingWarning(UserWarning):
    """Inputs do not suit their fixed-point formats: they clip, or they round to zero."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> LamafdError:
    """The error for a name that is not one of `valid`, with the nearest one suggested."""
    names = list(valid)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return LamafdError(f"unknown {kind} {name!r}. {hint}Choose from: {', '.join(names)}.")
