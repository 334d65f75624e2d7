"""The slot as a cluster stores it: in block floating point, as O-RAN's fronthaul has it."""

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Complexes
from lamafd._receiver.arithmetic import BitTrue, Floating
from lamafd._spec.allocation import PRB, SYMBOLS
from lamafd._spec.formats import Format
from lamafd._spec.signals import WORD

_EXPONENT = Format(False, 4, 0)


def slot_buffer(arithmetic: Floating, words: Complexes) -> NDArray[np.complexfloating]:
    """From (antennas, 14, subcarriers) to (subcarriers, 14, antennas), in LSBs of a word.

    An antenna's samples in one PRB and symbol share an exponent.
    """
    if not isinstance(arithmetic, BitTrue):
        return np.ascontiguousarray(words.T)
    fmt = arithmetic.formats["sample"]
    rounded = np.rint(words).astype(np.complex64)  # which holds a word exactly, in half the memory
    parts = (
        np.ascontiguousarray(rounded.T).view(np.float32).reshape(-1, PRB, SYMBOLS, len(words), 2)
    )
    # In two's complement, x and −1 − x take the same number of bits.
    largest = np.maximum(parts.max(axis=1), -1 - parts.min(axis=1))
    largest = np.maximum(largest[..., :1], largest[..., 1:])[:, None]
    exponent = np.clip(np.frexp(largest)[1] + 1 - fmt.width, 0, WORD.width - fmt.width)
    step = np.repeat(np.ldexp(np.float32(1), exponent), 2, axis=-1)
    parts /= step
    np.minimum(np.floor(np.add(parts, 0.5, out=parts), out=parts), fmt.max_raw, out=parts)
    samples = parts.view(np.complex64).reshape(-1, SYMBOLS, len(words))
    if arithmetic.trace is not None:
        arithmetic.traced("sample", samples.astype(complex) * fmt.lsb)
        arithmetic.traced("sample_exponent", exponent[:, 0, ..., 0].astype(float), fmt=_EXPONENT)
    parts *= step
    return samples
