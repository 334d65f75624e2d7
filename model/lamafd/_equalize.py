"""The public entry to both models."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamafd._arrays import Bools, Complexes, Reals
from lamafd._bittrue.datapath import Datapath, Record
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.inputs import quantise_inputs, warn_of_bad_scaling
from lamafd._bittrue.top import top
from lamafd._errors import LamafdError, unknown
from lamafd._reference.equalizer import equalizer
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design

if TYPE_CHECKING:
    from fxpmath.objects import Fxp

ARITHMETICS = ("fixed", "float")


@dataclass(frozen=True, eq=False)
class Equalized:
    """What `equalize` returns. Bit-true values are the hardware's integers times their LSB."""

    z: Complexes  # (..., U), an unbiased estimate of each user's symbol
    variance: Reals  # (..., U), of the error of z
    llr: Reals  # (..., U, bits), ln(P(bit = 0) / P(bit = 1))
    saturated: Bools  # (..., U), the core's flag
    saturations: Mapping[str, int] = field(default_factory=dict)  # clipped values, by signal
    _signals: Mapping[str, Fixed | Complex] = field(default_factory=dict, repr=False)

    @property
    def signals(self) -> dict[str, Reals | Complexes]:
        """The bit-true outputs and, after `trace=True`, every named signal in the order made."""
        return {name: signal.value for name, signal in self._signals.items()}

    def as_fxp(self, name: str) -> "Fxp":
        """One of `signals`, such as "z" or "cluster0.gram", as an `fxpmath.Fxp`."""
        from fxpmath.objects import Fxp

        if not self._signals:
            raise LamafdError('floating-point results have no format. Use arithmetic="fixed".')
        if name not in self._signals:
            raise LamafdError(f"{unknown('signal', name, self._signals)} trace=True keeps all.")
        fmt = self._signals[name].format
        return Fxp(self._signals[name].value, fmt.signed, fmt.width, fmt.fraction)


def equalize(
    design: Design,
    H: ArrayLike,
    y: ArrayLike,
    n0: ArrayLike,
    *,
    arithmetic: str = "fixed",
    trace: bool = False,
) -> Equalized:
    """Estimates s from y = H s + n, where Es = 1, H is CN(0, 1/B) and n is CN(0, n0).

    H is (..., B, U), y is (..., B) and n0 a number or (...). Leading axes broadcast, so H of shape
    (K, 1, B, U) with y of shape (K, 14, B) reuses each channel. `arithmetic` is "fixed" for the
    bit-true model or "float" for the reference. `trace` keeps every bit-true signal.
    """
    if not isinstance(design, Design):
        raise LamafdError(f"design is {design!r}, not a Design. Use Design.load(name_or_path).")
    if arithmetic not in ARITHMETICS:
        raise unknown("arithmetic", arithmetic, ARITHMETICS)
    h, y, n0 = _numbers("H", H, complex), _numbers("y", y, complex), _numbers("n0", n0, float)
    y = np.broadcast_to(y, (*_batch_shape(design, h, y, n0), design.antennas))
    if trace and arithmetic == "float":
        raise LamafdError('only the bit-true model has a trace. Use arithmetic="fixed".')
    out = run_model(design, h, y, n0, arithmetic, trace)
    if arithmetic == "fixed":
        warn_of_bad_scaling(design, out.saturations, h)
    return out


def run_model(
    design: Design, h: Complexes, y: Complexes, n0: Reals, arithmetic: str, trace: bool = False
) -> Equalized:
    """`equalize` without its checks and warnings, for inputs that the package made itself."""
    if arithmetic == "float":
        z, variance, llr = equalizer(design, h, y, n0)
        return Equalized(z, variance, llr, np.zeros(z.shape, dtype=bool))

    require_hardware(design)
    record = Record(signals={} if trace else None)
    path = Datapath(design, record)
    out = top(path, *quantise_inputs(path, h, y, n0))
    z = out.z.value
    return Equalized(
        z,
        out.variance.value,
        out.llr.value,
        np.broadcast_to(record.saturated, z.shape).copy(),
        dict(record.saturations),
        record.signals or {"z": out.z, "variance": out.variance, "llr": out.llr},
    )


def _numbers(name: str, values: ArrayLike, kind: type) -> NDArray[Any]:
    try:
        array: NDArray[Any] = np.asarray(values).astype(kind, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        numbers = "real numbers" if kind is float else "numbers"
        raise LamafdError(f"{name} must be a rectangular array of {numbers}.") from None
    bad = ~np.isfinite(array) | (kind is float and array < 0)
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        where = f"{name}[{', '.join(map(str, index))}]" if index else name
        rule = "finite and not negative" if kind is float else "finite"
        raise LamafdError(f"{where} is {array[index]}. Every value of {name} must be {rule}.")
    return array


def _batch_shape(design: Design, h: Complexes, y: Complexes, n0: Reals) -> tuple[int, ...]:
    antennas, users = design.antennas, design.users
    if h.shape[-2:] != (antennas, users):
        raise LamafdError(
            f"H has shape {h.shape}, but the design needs (..., {antennas}, {users}): "
            "antennas, then users."
        )
    if y.shape[-1:] != (antennas,):
        raise LamafdError(f"y has shape {y.shape}, but the design needs (..., {antennas}).")
    try:
        return np.broadcast_shapes(h.shape[:-2], y.shape[:-1], n0.shape)
    except ValueError:
        raise LamafdError(
            f"the leading axes of H {h.shape[:-2]}, y {y.shape[:-1]} and n0 {n0.shape} do not "
            "broadcast. To reuse each channel, give H as (K, 1, B, U) and y as (K, N, B)."
        ) from None
