"""From floats on the signal model's scale to the integers of the input ports."""

import warnings
from collections.abc import Mapping

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed, quantise
from lamafd._errors import ScalingWarning
from lamafd._spec.design import Design, core_of

_SAMPLED_CHANNELS = 4  # to judge the scale of all of them would take as long as equalizing


def quantise_inputs(
    path: Datapath, h: Complexes, y: Complexes, n0: Reals
) -> tuple[Complex, Complex, Fixed]:
    """The arguments of `top`. Values that clip are counted in the path's record."""

    def part(name: str, values: Reals) -> Fixed:
        signal, clipped = quantise(values, path.core.formats[name])
        path.record.saturations[name] += int(np.count_nonzero(clipped))
        return signal

    clusters = len(path.design.cluster_sizes)
    return (
        path.traced("h", Complex(part("h", h.real), part("h", h.imag))),
        path.traced("y", Complex(part("y", y.real), part("y", y.imag))),
        path.traced("n0", part("n0", n0)).rearranged(
            lambda raw: np.repeat(raw[..., None], clusters, axis=-1)
        ),
    )


def warn_of_bad_scaling(design: Design, saturations: Mapping[str, int], h: Complexes) -> None:
    """Warns the caller of `equalize` of inputs that clipped, or of a channel that is too faint."""
    formats = core_of(design).formats
    for name in ("h", "y", "n0"):
        if count := saturations[name]:
            warnings.warn(
                f"{count} values of {name} clip at {2.0 ** formats[name].integer:g}, the range of "
                f"{formats[name]}. Scale them down, or give formats.{name} more integer bits.",
                ScalingWarning,
                stacklevel=3,
            )
    h = h.flat[: _SAMPLED_CHANNELS * design.antennas * design.users]
    if not h.any():
        return
    column_norm = np.sqrt(np.mean(np.abs(h) ** 2) * design.antennas)
    gram_rounds_away = column_norm**2 < formats["gram"].lsb * len(design.cluster_sizes) / 2
    if column_norm > 0 and (np.abs(h).max() < formats["h"].lsb / 2 or gram_rounds_away):
        warnings.warn(
            f"H is so small that it rounds to zero (h is {formats['h']}, gram {formats['gram']}). "
            f"Multiply H and y by a gain of {1 / column_norm:.3g}, and n0 by its square.",
            ScalingWarning,
            stacklevel=3,
        )
