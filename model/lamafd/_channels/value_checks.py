"""Looks at a file's values for what cannot be meant: silence, a missing part, or a wrong axis."""

import numpy as np

from lamafd._arrays import Complexes, Ints
from lamafd._caller import setting
from lamafd._channels.plausibility import implausible
from lamafd._channels.stack import Stack
from lamafd._channels.variables import Contents
from lamafd._errors import LamafdError, Listener, counted, some


def heard_columns(stack: Stack, matrices: Complexes | Stack, listener: Listener) -> Ints:
    """For each matrix, the count of those that are not zero."""
    where = f"{stack.path}: {stack.variable.name}"
    if isinstance(matrices, Stack):
        heard, finite = matrices.survey()
        if not finite:
            listener.warn(f"{where} has values that are not finite. A run stops when it meets one.")
    else:
        heard = matrices.any(axis=1).sum(axis=1)
    if not heard.any():
        raise LamafdError(f"{where} is all zeros. Check how the file was saved.")
    return heard


def zero_columns(stack: Stack, heard: Ints) -> str | None:
    """In words, if there are any."""
    count, _, columns = stack.shape
    silent = count * columns - int(heard.sum())
    found = f"{counted(silent, 'column')} of zeros, of {count * columns:,}"
    return f"{stack.path}: {stack.variable.name} has {found}" if silent else None


def usable_matrices(
    stack: Stack, matrices: Complexes | Stack, users: int, listener: Listener
) -> Ints | None:
    """The numbers of those with enough columns that are not zero. None stands for all."""
    count, _, columns = stack.shape
    heard = heard_columns(stack, matrices, listener)
    if not (found := zero_columns(stack, heard)):
        return None
    usable = np.flatnonzero(heard >= users)
    if not usable.size and columns > users:
        raise LamafdError(
            f"{found}, so no matrix has {users} users left. Lower it: {setting(users=...)}"
        )
    if not usable.size:
        listener.warn(f"{found}, and one in every matrix. They are taken as idle layers.")
        return None
    short = count - len(usable)
    also = (
        f", and so {'is' if short == 1 else 'are'} {counted(short, 'matrix')} with too few others"
    )
    listener.warn(f"{found}. They are left out{also if short else ''}.")
    return usable


def tell_of_values(contents: Contents, stack: Stack, h: Complexes, listener: Listener) -> None:
    """`h` is the first matrix that is used. All the others are looked at too."""
    variable = stack.variable
    where = f"{stack.path}: {variable.name}"
    if empty := variable.parts[0].empty:
        listener.warn(f"{where} has {counted(empty, 'empty element')}, left out.")
    tell_if_real(contents, stack, h, listener)
    findings = implausible(stack)
    if findings.looks_polar and (len(variable.parts) == 2 or "c" in stack.order):
        listener.warn(
            f"{where} is read as real and imaginary parts, but one never changes its sign, as with "
            "magnitudes and phases, or positions. Save a channel as magnitude × exp(j × phase)."
        )
    for message in findings.messages:
        listener.warn(f"{where}: {message}")


def tell_if_real(contents: Contents, stack: Stack, values: Complexes, listener: Listener) -> None:
    if values.imag.any() or not values.any():
        return
    variable = stack.variable
    twins = [
        name
        for name, array in contents.arrays.items()
        if array.shape == variable.shape and name != variable.name and not array.spare
    ]
    remedy = (
        "Save it as complex numbers: `save -ascii` and casts to float drop that part, and columns "
        "of parts, positions or masks would be taken for users."
    )
    if twins:
        remedy = f"Passed over, of the same shape: {some(twins)}. Parts are joined as FILE:RE,IM."
    listener.warn(f"{stack.path}: {variable.name} is real, with no imaginary part. {remedy}")
