"""The option `vary`, which puts several designs on one plot."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from lamafd._caller import caller, option, setting
from lamafd._commands.arguments import listed, refusal
from lamafd._errors import LamafdError, Listener
from lamafd._spec.design import Design
from lamafd._studies.curves import formats_differ

Variations = Mapping[str, Iterable[Any]] | Sequence[str] | str
Loader = Callable[[Sequence[str], Listener], Design]  # a design, with these KEY=VALUE changes


def varied(loaders: Iterable[Loader], vary: Variations | None) -> list[Design]:
    """Each design with every combination of the values."""
    if isinstance(vary, Mapping):
        choices = [_assignments(key, values) for key, values in vary.items()]
    else:
        texts = [vary] if isinstance(vary, str) else listed("vary", vary or ())
        choices = [_parsed(text) for text in texts]
    listener = caller().listener
    once = Listener(cache(listener.note), listener.warn)
    designs = [load(combination, once) for load in loaders for combination in product(*choices)]
    if choices and formats_differ(designs):
        listener.note(
            "The curves differ in their formats too, as their labels say. To give them all the "
            f"same word length, use {setting(word_length=...)}"
        )
    return designs


def _assignments(key: str, values: Iterable[Any]) -> list[str]:
    if isinstance(values, str):
        return _parsed(f"{key}={values}")
    if not (chosen := listed("vary", values)):
        raise refusal("vary", {key: values}, "at least one value for each key")
    plain = (np.asarray(value).tolist() for value in chosen)
    return [f"{key}={json.dumps(value, default=str)}" for value in plain]


def _parsed(text: object) -> list[str]:
    key, _, values = str(text).partition("=")
    chosen = re.findall(r"\[[^\]]*\]|[^,\s]+", values)  # a comma inside [48, 48] splits nothing
    if not key or not chosen:
        raise LamafdError(
            f"{option('vary')} {text!r} is not KEY=A,B. Example: {option('vary', 'iterations=2,4')}"
        )
    return [f"{key}={value}" for value in chosen]
