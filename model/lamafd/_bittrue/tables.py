"""Every table and constant of the datapath, for the model, the kernel and the RTL alike."""

import numpy as np
from numpy.typing import ArrayLike

from lamafd._bittrue.fixed import Fixed, quantise
from lamafd._spec.design import Design
from lamafd._spec.formats import Format

# 2√2 to one part in 10⁴, with few enough bits to multiply in logic.
LLR_SCALE, _ = quantise(2 * np.sqrt(2), Format(False, 8, 6))


def _as_signal(design: Design, name: str, values: ArrayLike) -> Fixed:
    return quantise(values, design._formats[name])[0]


def reciprocal_table(design: Design) -> Fixed:
    """1/m at the middle of each step of the mantissa m in [1, 2)."""
    entries = 1 << design._formats["reciprocal_index"].width
    return _as_signal(design, "reciprocal", 1 / (1 + (np.arange(entries) + 0.5) / entries))


def denoiser_tables(design: Design) -> tuple[Fixed, Fixed]:
    """|mean| and variance of one real dimension of QPSK, for each value of ρ|z|."""
    evidence = design._formats["evidence"]
    certainty = np.tanh(np.sqrt(2) * np.arange(1 << evidence.width) * evidence.lsb)
    return (
        _as_signal(design, "s", certainty / np.sqrt(2)),
        _as_signal(design, "var", (1 - certainty**2) / 2),
    )


def nominal_gain(design: Design, antennas: int) -> Fixed:
    """Algorithm 1's 1/d for a cluster of this size."""
    return _as_signal(design, "gain", design.antennas / antennas)


def nominal_w(design: Design, antennas: int) -> Fixed:
    """Algorithm 1's entry of W for a cluster of this size."""
    return _as_signal(design, "w", 1 / antennas)


def b_cap(design: Design) -> Fixed:
    """1 for lama-tracked, where rare vectors diverge without it. Algorithm 1 has no cap."""
    return _as_signal(design, "b", 1.0 if design._tracked else np.inf)
