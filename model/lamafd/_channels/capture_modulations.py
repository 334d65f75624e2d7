"""The modulations that a capture records beside H."""

import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Ints
from lamafd._caller import option
from lamafd._channels.file_array import Unread, readable
from lamafd._channels.stack import Stack
from lamafd._channels.variables import Variable, own_name
from lamafd._errors import LamafdError, Listener, some
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import choice

_BITS = list(BITS_PER_SYMBOL.values())
_READINGS = {
    "bits per symbol": _BITS,
    "constellation sizes": [2**bits for bits in _BITS],
    "the core's codes": list(range(len(_BITS))),
}
_NAMED_AS_BITS = ("qm", "bits_per_symbol", "num_bits_per_symbol")  # TS 38.214's, and Sionna's
MODULATION_NAMES = (*_NAMED_AS_BITS, "modulation", "modulations", "modulation_order")


class _Ambiguous(Exception):
    """Why a variable does not tell the modulations."""


def recorded_codes(
    path: Path, found: list[Variable | Unread], channels: Stack, listener: Listener
) -> Ints | None:
    """(K, U), from the variables with one of `MODULATION_NAMES`. None if they leave a doubt."""
    found = [each for each in found if own_name(each.name) in _NAMED_AS_BITS] or found
    if not found:
        return None
    try:
        if len(found) > 1:
            raise _Ambiguous("only one variable can give the modulations")
        (entry,) = found
        codes = _of_numbers(entry) if isinstance(entry, Variable) else _of_names(path, entry)
        return _by_channel(codes, channels)
    except _Ambiguous as doubt:
        listener.warn(
            f"{path}: {some(found)} is not used, since {doubt}. Every user gets the design's "
            "modulation. Save the bits per symbol (2, 4, 6 or 8) as Qm, or give "
            f"{option('modulations')}."
        )
        return None


def _of_numbers(variable: Variable) -> Ints:
    """An idle layer may have 0 in any reading."""
    values = variable[(slice(None),) * len(variable.shape)]
    meant = ["bits per symbol"] if own_name(variable.name) in _NAMED_AS_BITS else _READINGS
    fitting = {
        name: np.searchsorted(_READINGS[name], values.real)
        for name in meant
        if np.isin(values, [0, *_READINGS[name]]).all()
    }
    if not fitting:
        raise _Ambiguous(f"its values are not {' or '.join(meant)} of QPSK to 256-QAM")
    codes, *others = fitting.values()
    if any(not np.array_equal(codes, other) for other in others):
        raise _Ambiguous(f"its values could be {' or '.join(fitting)}")
    return np.asarray(codes, np.int64)


def _of_names(path: Path, entry: Unread) -> Ints:
    names = _strings(path, entry.name)
    spellings, positions = np.unique(names, return_inverse=True)
    known = list(BITS_PER_SYMBOL)
    try:
        codes = [known.index(choice("modulation", str(each), known)) for each in spellings]
    except LamafdError:
        raise _Ambiguous(f"it has other names than {', '.join(known)}") from None
    return np.array(codes, np.int64)[positions].reshape(names.shape)


def _strings(path: Path, name: str) -> NDArray[Any]:
    if zipfile.is_zipfile(path):
        with readable(path), np.load(path) as archive, suppress(KeyError, ValueError):
            if (values := archive[name]).dtype.kind in "SU":
                return np.asarray(values, str)
    raise _Ambiguous("names are read only from an array of strings in a .npz file")


def _by_channel(codes: Ints, channels: Stack) -> Ints:
    """From one for all, one for each user, or H's shape without its antennas."""
    count, _, users = channels.shape
    axes = [
        (axis, size)
        for axis, size in zip(channels.order, channels.variable.shape, strict=True)
        if axis in "nu" and size > 1
    ]
    codes, whole = codes.squeeze(), tuple(size for _, size in axes)
    if codes.shape in ((), (users,)):
        return np.broadcast_to(codes, (count, users))
    if codes.shape != whole:
        raise _Ambiguous(
            f"its shape is neither ({users},) nor {whole}, that of H without its antennas"
        )
    order = sorted(range(len(axes)), key=lambda place: axes[place][0] == "u")
    return codes.transpose(order).reshape(count, users)
