"""What the port `measurements` gives for each layer of an allocation."""

import numpy as np

from lamafd._arrays import Ints, Reals
from lamafd._bittrue.fixed import Fixed, quantise
from lamafd._spec.design import Design, core_of
from lamafd._spec.receiver.root import MEAN_BITS, mean_variance


def mean_of(design: Design, sums: Ints, vectors: Ints | int) -> Fixed:
    """Of variances whose integers have these sums. It is rounded down, and largest for none."""
    fmt = mean_variance(core_of(design))
    quotients = (sums << MEAN_BITS) // np.maximum(vectors, 1)
    return Fixed(np.where(vectors, quotients, fmt.max_raw), fmt)


def report(
    design: Design, delay_steps: Reals, frequency_steps: Reals, variance: Reals
) -> dict[str, Fixed]:
    """By the names of the port's columns, from bit-true values. `variance` is (N, layers)."""
    formats = core_of(design).formats
    sums = np.ldexp(variance.sum(axis=0, dtype=float), formats["variance"].fraction)
    return {
        "delay_step": quantise(delay_steps, formats["phase_step"])[0],
        "frequency_step": quantise(frequency_steps, formats["phase_step"])[0],
        "mean_variance": mean_of(design, sums.astype(np.int64), len(variance)),
    }
