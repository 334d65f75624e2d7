"""The public entry to both models."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamafd._arrays import Bools, Complexes, Ints, Reals
from lamafd._bittrue.datapath import RunLog
from lamafd._bittrue.inputs import warn_if_not_nominal, warn_of_bad_scaling
from lamafd._caller import setting
from lamafd._clipping import INPUTS, Clipping, faults
from lamafd._engine.run import Results
from lamafd._errors import LamafdError, unknown
from lamafd._models import run_compiled, run_fastest, run_readable
from lamafd._reference.equalizer import equalizer
from lamafd._saturation import diagnose
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.schedule import active_numbers, modulation_codes
from lamafd._spec.uplink import Uplink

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
    _signals: Mapping[str, tuple[Reals | Complexes, Format]] = field(
        default_factory=dict, repr=False
    )

    @property
    def signals(self) -> dict[str, Reals | Complexes]:
        """The bit-true outputs and, after `trace=True`, every named signal in the order made."""
        return {name: values for name, (values, _) in self._signals.items()}

    def as_fxp(self, name: str) -> "Fxp":
        """One of `signals`, such as "z" or "cluster0.gram", as an `fxpmath.Fxp`."""
        from fxpmath.objects import Fxp

        if not self._signals:
            raise LamafdError('floating-point results have no format. Use arithmetic="fixed".')
        if name not in self._signals:
            raise LamafdError(f"{unknown('signal', name, self._signals)} trace=True keeps all.")
        values, fmt = self._signals[name]
        return Fxp(values, fmt.signed, fmt.width, fmt.fraction)


def equalize(
    design: Design,
    H: ArrayLike,
    y: ArrayLike,
    n0: ArrayLike,
    *,
    arithmetic: str = "fixed",
    modulations: ArrayLike | None = None,
    active_clusters: Iterable[int] | Iterable[bool] | None = None,
    trace: bool = False,
    jobs: int | None = None,
) -> Equalized:
    """Estimates s from y = H s + n, where Es = 1, H is CN(0, 1/B) and n is CN(0, n0).

    H is (..., B, U), y is (..., B) and n0 a number or (...). Leading axes broadcast, so H of shape
    (K, 1, B, U) with y of shape (K, 14, B) reuses each channel. `arithmetic` is "fixed" for the
    bit-true model or "float" for the reference. `trace` keeps every bit-true signal, and is slow.
    The bit-true model uses `jobs` cores, or all of them.

    `modulations` names each user's, up to the design's own: a list of U, or (..., U). Bits that a
    user lacks get the LLR 0. `active_clusters` lists the numbers of the clusters that count, or
    has a boolean for each. The other clusters' rows of H and y are ignored.

    A `ScalingWarning` tells when saturation has spoilt the result, and what mends it.
    """
    require_channel(require_design(design))
    check_model_options(arithmetic, trace, jobs)
    h, y, n0 = numbers("H", H, complex), numbers("y", y, complex), numbers("n0", n0, float)
    codes, active = modulation_codes(design, modulations), active_numbers(design, active_clusters)
    batch = _batch_shape(design, h, y, n0, codes)
    if len(active) < len(design.cluster_sizes):
        heard = np.isin(np.repeat(range(len(design.cluster_sizes)), design.cluster_sizes), active)
        h, y = np.where(heard[:, None], h, 0), np.where(heard, y, 0)
    uplink = Uplink(h, np.broadcast_to(y, (*batch, design.antennas)), n0, codes, active)
    refuse("n0", n0, ~np.isfinite(n0) | (n0 < 0), "finite and not negative")

    # The engine counts NaN and infinity as clipped, which spares clean inputs a search for them.
    fast = arithmetic == "fixed" and not trace
    out = _compiled(design, uplink, jobs or usable_cores()) if fast else None
    if out is None or out.saturations["h"] or out.saturations["y"]:
        for name, values in (("H", h), ("y", y)):
            refuse(name, values, ~np.isfinite(values), "finite")
    warn_if_not_nominal(design, h)
    if arithmetic == "float":
        return _floating(design, uplink)
    out = out or readable_model(design, uplink, trace)
    warn_of_bad_scaling(design, out.saturations, h)
    diagnosis = faults(out.saturations) and diagnose(design, Clipping.of(design, uplink, out))
    if diagnosis and set(diagnosis.signals) - set(INPUTS):  # inputs have had their warning
        diagnosis.warn(stacklevel=2)
    return out


def check_model_options(arithmetic: str, trace: bool, jobs: int | None) -> None:
    if arithmetic not in ARITHMETICS:
        raise unknown("arithmetic", arithmetic, ARITHMETICS)
    if trace and arithmetic == "float":
        raise LamafdError('only the bit-true model has a trace. Use arithmetic="fixed".')
    if jobs is not None and not (isinstance(jobs, int) and jobs > 0):
        raise LamafdError(f"jobs is {jobs!r}. Choose a whole number from 1, or None for all cores.")


def require_channel(design: Design) -> None:
    if core_of(design).grid:
        raise LamafdError(
            'the design has input = "grid", so it estimates H itself. Use receive, or '
            f"{setting(input='channel')} to give it H and y."
        )


def run_model(design: Design, uplink: Uplink, arithmetic: str, jobs: int = 1) -> Equalized:
    """`equalize` without checks or warnings, for inputs that the package made."""
    if arithmetic == "float":
        return _floating(design, uplink)
    return _bit_true(design, run_fastest(design, uplink, jobs), {})


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def readable_model(design: Design, uplink: Uplink, trace: bool = False) -> Equalized:
    record = RunLog(signals={} if trace else None)
    results = run_readable(design, uplink, record)
    traced = {name: (each.value, each.format) for name, each in (record.signals or {}).items()}
    return _bit_true(design, results, traced)


def _compiled(design: Design, uplink: Uplink, jobs: int) -> Equalized | None:
    results = run_compiled(design, uplink, jobs)
    return _bit_true(design, results, {}) if results else None


def _bit_true(
    design: Design, results: Results, traced: Mapping[str, tuple[Reals | Complexes, Format]]
) -> Equalized:
    formats = core_of(design).formats
    outputs = {name: (getattr(results, name), formats[name]) for name in ("z", "variance", "llr")}
    counts = {name: results.saturations.get(name, 0) for name in formats}
    return Equalized(
        results.z, results.variance, results.llr, results.saturated, counts, traced or outputs
    )


def _floating(design: Design, uplink: Uplink) -> Equalized:
    z, variance, llr = equalizer(design, uplink)
    return Equalized(z, variance, llr, np.zeros(z.shape, dtype=bool))


def require_design(design: object) -> Design:
    if not isinstance(design, Design):
        raise LamafdError(f"design is {design!r}, not a Design. Use Design.load(name_or_path).")
    return design


def numbers(name: str, values: ArrayLike, kind: type) -> NDArray[Any]:
    try:
        return np.asarray(values).astype(kind, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        numbers = "real numbers" if kind is float else "numbers"
        raise LamafdError(f"{name} must be a rectangular array of {numbers}.") from None


def refuse(name: str, array: NDArray[Any], bad: Bools, rule: str) -> None:
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        where = f"{name}[{', '.join(map(str, index))}]" if index else name
        raise LamafdError(f"{where} is {array[index]}. Every value of {name} must be {rule}.")


def _batch_shape(
    design: Design, h: Complexes, y: Complexes, n0: Reals, codes: Ints
) -> tuple[int, ...]:
    antennas, users = design.antennas, design.users
    if h.shape[-2:] != (antennas, users):
        raise LamafdError(
            f"H has shape {h.shape}, but the design needs (..., {antennas}, {users}): "
            "antennas, then users."
        )
    if y.shape[-1:] != (antennas,):
        raise LamafdError(f"y has shape {y.shape}, but the design needs (..., {antennas}).")
    try:
        return np.broadcast_shapes(h.shape[:-2], y.shape[:-1], n0.shape, codes.shape[:-1])
    except ValueError:
        also = f", modulations {codes.shape[:-1]}" if codes.ndim > 1 else ""
        raise LamafdError(
            f"the leading axes of H {h.shape[:-2]}, y {y.shape[:-1]}{also} and n0 {n0.shape} "
            "do not broadcast. To reuse each channel, give H as (K, 1, B, U) and y as (K, N, B)."
        ) from None
