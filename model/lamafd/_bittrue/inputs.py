"""From floats on the signal model's scale to the integers of the input ports."""

import warnings
from collections.abc import Mapping

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed, quantise
from lamafd._errors import Recurring, ScalingWarning
from lamafd._spec.design import Design, core_of
from lamafd._spec.uplink import live_mean

_SAMPLED_CHANNELS = 4  # to judge the scale of all of them would take as long as equalizing
_FAR_OFF = 4.0  # 12 dB
_GAIN_ADVICE = "Multiply H and y by a gain of {:.3g}, and n0 by its square."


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


def quantise_rotation(path: Datapath, rotation: Complexes | None) -> Complex | None:
    if rotation is None:
        return None
    fmt = path.core.formats["phasor"]
    return Complex(quantise(rotation.real, fmt)[0], quantise(rotation.imag, fmt)[0])


def warn_of_bad_scaling(design: Design, saturations: Mapping[str, int], h: Complexes) -> None:
    """Warns the caller of `equalize` of inputs that clipped, or of a channel that is too faint."""
    formats = core_of(design).formats
    for name in ("h", "y", "n0"):
        if count := saturations[name]:
            _warn(
                f"{{}} values of {name} clip at {2.0 ** formats[name].integer:g}, the range of "
                f"{formats[name]}. Scale them down, or give formats.{name} more integer bits.",
                count,
            )
    if not (norm := _column_norm(design, h)):
        return
    gram_rounds_away = norm * norm < formats["gram"].lsb * len(design.cluster_sizes) / 2
    if np.abs(_sample(design, h)).max() < formats["h"].lsb / 2 or gram_rounds_away:
        _warn(
            f"H is so small that it rounds to zero (h is {formats['h']}, gram {formats['gram']}). "
            + _GAIN_ADVICE,
            1 / norm,
        )


def warn_if_not_nominal(design: Design, h: Complexes) -> None:
    """The paper's LAMA measures no gains, so even floating point needs the nominal level."""
    norm = 1.0 if core_of(design).tracked else _column_norm(design, h)
    if norm and not 1 / _FAR_OFF < norm < _FAR_OFF:
        _warn(
            f"{design.equalizer} takes H's columns to have an energy near 1, and these are far "
            f"from it. {_GAIN_ADVICE} Or use lama-tracked, which takes any scale.",
            1 / norm,
        )


def _sample(design: Design, h: Complexes) -> Complexes:
    first: Complexes = h.flat[: _SAMPLED_CHANNELS * design.antennas * design.users]
    return first.reshape(-1, design.antennas, design.users)


def _column_norm(design: Design, h: Complexes) -> float:
    """The root mean square norm of H's nonzero columns."""
    sizes = np.abs(_sample(design, h))
    peak = sizes.max(initial=0)  # so that squares neither overflow nor vanish
    return float(peak and peak * np.sqrt(live_mean(((sizes / peak) ** 2).sum(axis=1).ravel())))


def _warn(template: str, figure: float) -> None:
    warnings.warn(Recurring.of(template, figure), ScalingWarning, stacklevel=4)
