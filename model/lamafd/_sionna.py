"""A stand-in for Sionna's `lmmse_equalizer`. It imports neither Sionna nor PyTorch."""

import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamafd._arrays import Complexes, Reals
from lamafd._clipping import Clipping
from lamafd._equalize import (
    Equalized,
    numbers,
    refuse,
    require_channel,
    require_design,
    run_model,
    usable_cores,
)
from lamafd._errors import LamafdError, Recurring, ScalingWarning, SingularChannel, unknown
from lamafd._saturation import diagnose
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design, core_of
from lamafd._spec.gain import NOMINAL_SPREAD, column_energies, receiver_gain
from lamafd._spec.schedule import active_numbers, modulation_codes
from lamafd._spec.uplink import Uplink
from lamafd._whitening import whitened

_PRECISIONS = {"single": np.complex64, "double": np.complex128}
_BATCH_VALUES = 2**22  # of the covariances that are whitened at once
_CHECKED_CHANNELS, _CHECKED_VECTORS = 16, 32  # of a batch, against floating point
_LEAST_VARIANCE, _USELESS_VARIANCE = 1e-4, 10.0  # beyond these, no decoder notices a difference
_NOTABLE_DB = 1.0


def sionna_equalizer(design: Design) -> Callable[..., tuple[Any, Any]]:
    """A function `(y, h, s) -> (x_hat, no_eff)` that runs the design's bit-true model.

    y is (..., B), h is (..., B, U), and the noise covariance s is (..., B, B). They are PyTorch
    tensors or NumPy arrays at any scale, and their leading axes broadcast. Both results are
    (..., U) and of the same kind: each symbol's unbiased estimate, and the variance of its error.
    Where s is no multiple of the identity, each cluster whitens its own antennas.
    An idle layer's column of h is 0. A `ScalingWarning` tells when the formats spoil the result.
    """
    require_channel(require_design(design))
    require_hardware(design)

    def equalizer(
        y: Any, h: Any, s: Any, whiten_interference: bool = True, precision: str | None = None
    ) -> tuple[Any, Any]:
        del whiten_interference  # in Sionna it chooses between two forms of one result
        if precision is not None and precision not in _PRECISIONS:
            raise unknown("precision", precision, _PRECISIONS)
        tensor = next((each for each in (y, h, s) if _is_tensor(each)), None)
        arrays = [_array(name, each) for name, each in {"y": y, "h": h, "s": s}.items()]
        kind = _result_type(precision, tensor is not None, arrays[:2])
        z, variance = _equalized(design, *arrays)
        results = z.astype(kind), variance.astype(np.finfo(kind).dtype)
        if tensor is None:
            return results
        x_hat, no_eff = (sys.modules["torch"].from_numpy(r).to(tensor.device) for r in results)
        return x_hat, no_eff

    return equalizer


def _is_tensor(value: object) -> bool:
    return "torch" in sys.modules and isinstance(value, sys.modules["torch"].Tensor)


def _array(name: str, value: Any) -> NDArray[Any]:
    """In its own precision, since a covariance for each vector is large."""
    array = value.numpy(force=True) if _is_tensor(value) else value
    floating = isinstance(array, np.ndarray) and array.dtype.kind in "fc"
    return array if floating else numbers(name, array, complex)


def _result_type(precision: str | None, tensors: bool, inputs: list[NDArray[Any]]) -> Any:
    if precision is None and tensors and "sionna.phy" in sys.modules:
        precision = sys.modules["sionna.phy"].config.precision
    if precision is None:
        precision = "single" if np.result_type(*inputs, np.complex64) == np.complex64 else "double"
    return _PRECISIONS[precision]


def _equalized(design: Design, y: Complexes, h: Complexes, s: Complexes) -> tuple[Complexes, Reals]:
    batch = _batch_shape(design, y, h, s)
    if not math.prod(batch):
        return np.zeros((*batch, design.users), complex), np.zeros((*batch, design.users))
    h, s = (_without_repeats(matrices, len(batch)) for matrices in (h, s))
    for name, values in (("y", y), ("h", h), ("s", s)):
        refuse(name, values, ~np.isfinite(values), "finite")

    # The engine prepares a channel once for the vectors that follow it, so those axes go last.
    channels = np.broadcast_shapes(h.shape[:-2], s.shape[:-2])
    order = sorted(range(len(batch)), key=lambda axis: channels[axis] == 1)

    def in_order(values: Complexes, shape: tuple[int, ...], *item: int) -> Complexes:
        whole = np.broadcast_to(values, (*shape, *item))
        return whole.transpose(*order, *range(len(batch), whole.ndim)).reshape(-1, *item)

    h, s = (in_order(each, channels, *each.shape[-2:]) for each in (h, s))
    run = math.gcd(_common_run(h), _common_run(s))
    h, s = h[::run], s[::run]
    y = in_order(y, batch, design.antennas).reshape(len(h), -1, design.antennas)

    step = max(_BATCH_VALUES // design.antennas**2, 1)
    parts, clipping, faint_loss_db = [], Clipping(), 0.0
    for first in range(0, len(h), step):
        uplink = _uplink(design, *(each[first : first + step] for each in (y, h, s)))
        out = run_model(design, uplink, "fixed", usable_cores())
        parts.append((out.z, out.variance))
        clipping += Clipping.of(design, uplink, out)
        faint_loss_db = max(faint_loss_db, _faint_users_loss(design, uplink, out))
    _warn_of_losses(design, clipping, faint_loss_db)
    shape, back = (*(batch[axis] for axis in order), design.users), np.argsort(order)
    z, variance = (
        np.concatenate(results).reshape(shape).transpose(*back, len(batch))
        for results in zip(*parts, strict=True)
    )
    return np.ascontiguousarray(z), np.ascontiguousarray(variance)


def _batch_shape(design: Design, y: Complexes, h: Complexes, s: Complexes) -> tuple[int, ...]:
    antennas = design.antennas
    for name, values, item in (
        ("y", y, (antennas,)),
        ("h", h, (antennas, design.users)),
        ("s", s, (antennas, antennas)),
    ):
        if values.shape[-len(item) :] != item:
            raise LamafdError(
                f"{name} has shape {values.shape}, but a design for {antennas} antennas and "
                f"{design.users} users needs (..., {', '.join(map(str, item))}). Set the design's "
                "antennas and users to those of the link."
            )
    try:
        return np.broadcast_shapes(y.shape[:-1], h.shape[:-2], s.shape[:-2])
    except ValueError:
        raise LamafdError(
            f"the leading axes of y {y.shape[:-1]}, h {h.shape[:-2]} and s {s.shape[:-2]} do not "
            "broadcast. Give an axis the length 1 where its values are shared."
        ) from None


def _without_repeats(matrices: Complexes, leading: int) -> Complexes:
    """An axis along which all matrices are equal gets the length 1."""
    matrices = matrices.reshape((1,) * (leading + 2 - matrices.ndim) + matrices.shape)
    for axis in range(leading):
        first, *others = np.split(matrices, matrices.shape[axis], axis)
        if not matrices.strides[axis] or all(np.array_equal(first, other) for other in others):
            matrices = first
    return matrices


def _common_run(matrices: Complexes) -> int:
    """The most neighbours that are always equal, such as the subcarriers of a resource block."""
    if not matrices.strides[0]:
        return len(matrices)
    changes = np.flatnonzero((matrices[1:] != matrices[:-1]).any(axis=(1, 2))) + 1
    return int(np.gcd.reduce(changes, initial=len(matrices)))


def _uplink(design: Design, y: Complexes, h: Complexes, s: Complexes) -> Uplink:
    """What the core gets, from y (K, N, B), h (K, B, U) and s (K, B, B)."""
    y, h, n0 = whitened(core_of(design).cluster_rows, y.astype(complex), h.astype(complex), s)
    gain = receiver_gain(design, h, n0)[:, None, None]
    n0 = (gain[:, 0] * np.sqrt(n0[:, None])) ** 2
    everyone = modulation_codes(design, None), active_numbers(design, None)
    return Uplink((gain * h)[:, None], gain * y, n0, *everyone)


def _faint_users_loss(design: Design, uplink: Uplink, out: Equalized) -> float:
    """In dB, the most by which a faint user's error or variance is off floating point's.

    Such a user is lost in rounding, which sets no flag.
    """
    energies = column_energies(uplink.h)
    faint = (energies > 0) & (energies < 1 / NOMINAL_SPREAD)
    order = np.argsort(np.where(faint, energies, np.inf).min(axis=(1, 2)))[:_CHECKED_CHANNELS]
    if not (channels := order[faint[order].any(axis=(1, 2))]).size:
        return 0.0
    vectors = np.s_[channels, :_CHECKED_VECTORS]
    sample = replace(uplink, h=uplink.h[channels], y=uplink.y[vectors], n0=uplink.n0[channels])
    try:
        ideal = run_model(design, sample, "float")
    except SingularChannel:
        return 0.0
    noise = ideal.variance.mean(axis=1) + _LEAST_VARIANCE
    error = 1 + np.mean(np.abs(out.z[vectors] - ideal.z) ** 2, axis=1) / noise
    reported = out.variance[vectors].mean(axis=1) + _LEAST_VARIANCE
    judged = faint[channels, 0] & (np.minimum(noise, reported) < _USELESS_VARIANCE)
    ratios = np.array([error, reported / noise])[:, judged]
    return float(np.abs(10 * np.log10(ratios)).max(initial=0))


def _warn_of_losses(design: Design, clipping: Clipping, faint_loss_db: float) -> None:
    if diagnosis := diagnose(design, clipping):
        diagnosis.warn(stacklevel=4, offer_gain=False)
    elif faint_loss_db > _NOTABLE_DB:
        message = Recurring.of(
            "some users are too faint for the design's formats, beside the strongest user or the "
            "noise. Their errors or variances are up to {:.1f} dB off floating point's. Bring the "
            "users' powers closer together, or find formats for them with lamafd.explore and its "
            "`power_spread` and `snr`.",
            faint_loss_db,
        )
        warnings.warn(message, ScalingWarning, stacklevel=4)
