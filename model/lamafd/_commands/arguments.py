"""Checks a public function's arguments against its annotations, before any work starts."""

import inspect
import numbers
import os
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, Unpack, get_args, get_origin

import numpy as np

from lamafd._caller import option
from lamafd._equalize import require_design
from lamafd._errors import LamafdError, system_errors_explained, unknown
from lamafd._spec.design import Design

PathLike = str | os.PathLike[str]
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_LEAST = {"errors": 1, "jobs": 1, "seed": 0, "slots": 1, "symbols": 1000, "vectors": 1}


class UnknownArgument(LamafdError, TypeError):
    """Also a TypeError, as Python itself would raise."""


def checked(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Shared options, which come as `**options: Unpack[...]`, join the function's signature.

    So `help` lists them, and a misspelt one is refused.
    """
    signature = _with_shared_options(inspect.signature(function))

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Returned:
        for name in keywords.keys() - signature.parameters.keys():
            raise UnknownArgument(unknown("argument", name, signature.parameters))
        bound = signature.bind(*arguments, **keywords)
        for name, value in bound.arguments.items():
            bound.arguments[name] = _converted(signature.parameters[name], value)
        with system_errors_explained():
            return function(*bound.args, **bound.kwargs)

    call.__signature__ = signature  # type: ignore[attr-defined]
    return call


def _with_shared_options(signature: inspect.Signature) -> inspect.Signature:
    *own, last = signature.parameters.values()
    if get_origin(last.annotation) is not Unpack:
        return signature
    shared = [
        inspect.Parameter(name, last.KEYWORD_ONLY, default=False if kind is bool else None).replace(
            annotation=kind
        )
        for name, kind in get_args(last.annotation)[0].__annotations__.items()
    ]
    return signature.replace(parameters=[*own, *shared])


def _converted(parameter: inspect.Parameter, value: Any) -> Any:
    """An option with several forms, such as `snr`, is left to its own parser."""
    name, annotation = parameter.name, parameter.annotation
    is_union = get_origin(annotation) in (Union, UnionType)
    kinds = set(get_args(annotation)) if is_union else {annotation}
    if value is None and NoneType in kinds:
        return None
    kinds -= {NoneType}
    if kinds == {Design}:
        require_design(value)
    elif kinds == {int}:
        return whole_number(name, value)
    elif kinds == {float}:
        return real_number(name, value)
    elif kinds == {bool}:
        if not isinstance(value, bool | np.bool_):
            raise refusal(name, value, "True or False")
        return bool(value)
    elif kinds == {str} and not isinstance(value, str):
        raise refusal(name, value, "a text")
    elif kinds == set(get_args(PathLike)):
        return path_text(name, value)
    return value


def refusal(name: str, value: object, wanted: str) -> LamafdError:
    return LamafdError(f"{option(name)} is {value!r}. Give {wanted}.")


def real_number(name: str, value: object) -> float:
    if isinstance(value, str | numbers.Real) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            return float(value)
    raise refusal(name, value, "a number")


def whole_number(name: str, value: Any) -> int:
    """1e6 is one too."""
    least = _LEAST.get(name)
    with suppress(TypeError, ValueError, OverflowError):
        number = int(value)
        is_whole = isinstance(value, str) or (number == value and not isinstance(value, bool))
        if is_whole and (least is None or number >= least):
            return number
    raise refusal(name, value, "a whole number" + f" from {least}" * (least is not None))


def path_text(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise refusal(name, value, "a path")
    return os.fsdecode(value)


def listed(name: str, value: Any) -> list[Any]:
    """The items of a list, or of a text with commas between them."""
    if isinstance(value, str):
        return [word.strip() for word in value.split(",")]
    try:
        return list(value)
    except TypeError:
        raise refusal(name, value, "a list") from None
