"""The public entry to the PUSCH receiver: from a slot's resource grid to LLRs."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamafd._arrays import Bools, Complexes, Ints, Reals
from lamafd._caller import caller, setting
from lamafd._clipping import Clipping
from lamafd._equalize import (
    Equalized,
    check_model_options,
    numbers,
    readable_model,
    refuse,
    require_design,
    run_model,
    usable_cores,
)
from lamafd._errors import LamafdError, some
from lamafd._receiver.arithmetic import BitTrue, Floating, Trace
from lamafd._receiver.cluster import Pilots
from lamafd._receiver.report import report
from lamafd._receiver.top import estimate_allocation, known_pilots
from lamafd._saturation import diagnose
from lamafd._spec.allocation import PRB, SYMBOLS, Allocation, checked_schedule
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import cdm_group, checked_timing
from lamafd._spec.schedule import active_numbers
from lamafd._spec.signals import WORD

_MUST_NOT_CLIP = (
    "correlation",
    "phasor",
    "weight",
    "averaged",
    "coefficient",
    "polynomial",
    "filtered",
    "pilot_residual",
)
_HARMLESS_SHARE = 1e-4  # of the channel's entries


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Received(Equalized):
    """One allocation, with N data elements and L layers. `z` is (..., N, L), subcarriers first.

    `channel` and `noise` are on the grid's own scale.
    """

    sinr_db: Reals  # (..., L): the reciprocal of the mean variance
    timing_offset: Reals  # (..., L), in seconds: the mean delay, positive for a late layer
    frequency_offset: Reals  # (..., L), in Hz
    channel: Complexes  # (..., subcarriers, B, L), at the middle of the DM-RS symbols
    noise: Reals  # (..., PRBs): the power at one antenna
    pilots_found: Bools  # (..., L)
    _clipping: Clipping = field(default_factory=Clipping)
    # In bit-true arithmetic, the integers of the port `measurements` by column, each (..., L).
    _measurements: dict[str, Ints] = field(default_factory=dict)

    def __repr__(self) -> str:
        *slots, elements, layers = self.z.shape
        sinr = ", ".join(f"{each:.1f}" for each in self.sinr_db.reshape(-1, layers).mean(axis=0))
        times = f"{math.prod(slots)} slots of " if slots else ""
        return f"<Received: {times}{elements:,} data elements, with SINRs of {sinr} dB>"


def receive(
    design: Design,
    grid: ArrayLike,
    allocations: Sequence[Allocation],
    slot: int = 0,
    spacing_khz: int = 30,
    first_crb: int = 0,
    arithmetic: str = "fixed",
    *,
    active_clusters: Iterable[int] | Iterable[bool] | None = None,
    trace: bool = False,
    jobs: int | None = None,
) -> list[Received]:
    """Estimates each allocation's channels and noise from its pilots, and equalizes its data.

    `grid` is (..., B, 14, subcarriers), and starts at the common resource block `first_crb`.
    Leading axes hold further slots with the same number and schedule. A slot of whole numbers that
    fit 16 bits is taken as the FFTs' words. Any other is scaled by a power of two to fill them.
    The remaining arguments are those of `equalize`.

    A warning tells when a layer's pilots are not found, or saturation has spoilt the result.
    """
    require_grid(require_design(design))
    check_model_options(arithmetic, trace, jobs)
    if arithmetic == "fixed":
        require_hardware(design)
    grid, active = _checked_grid(design, grid), active_numbers(design, active_clusters)
    schedule = checked_schedule(design, allocations, grid.shape[-1])
    timing = checked_timing(slot, spacing_khz, first_crb)
    pilots = [known_pilots(each, *timing) for each in schedule]
    lead = grid.shape[:-3]
    slots = [
        receive_slot(
            design,
            grid[index],
            pilots,
            timing[1],
            arithmetic,
            active,
            trace,
            jobs or usable_cores(),
        )
        for index in np.ndindex(lead)
    ]
    results = [_stacked(each, lead) for each in zip(*slots, strict=True)]
    _warn_of_missing_pilots(schedule, results, timing[0], timing[2])
    _warn_of_shared_groups(schedule)
    _warn_of_clipping(design, results)
    found = [each._clipping for each in results if each.pilots_found.any()]  # others clip anyway
    if diagnosis := diagnose(design, sum(found, Clipping())):
        caller().saturation.warn(str(diagnosis))
    return results


def require_grid(design: Design) -> None:
    if not core_of(design).grid:
        raise LamafdError(
            'the design has input = "channel", so it takes H and y. For a grid, use '
            f"{setting(input='grid')}."
        )


def receive_slot(
    design: Design,
    grid: Complexes,
    allocations: Sequence[Pilots],
    spacing_khz: int,
    arithmetic: str,
    active: tuple[int, ...],
    trace: bool = False,
    jobs: int = 1,
) -> list[Received]:
    """`receive` for one slot (B, 14, subcarriers), without checks or warnings."""
    gain, results = gain_to_words(design, grid, active), []
    for sent in allocations:
        allocation = sent.allocation
        signals: Trace | None = {} if trace else None
        rounding = (
            BitTrue(dict(core_of(design).formats), signals) if arithmetic == "fixed" else Floating()
        )
        first = PRB * allocation.first_prb
        words = grid[..., first : first + PRB * allocation.prbs]
        words = words if gain == 1 else np.multiply(words, gain, dtype=complex)
        front = estimate_allocation(design, rounding, sent, words, spacing_khz, active)
        uplink = front.uplink
        out = (
            readable_model(design, uplink, trace)
            if trace
            else run_model(design, uplink, arithmetic, jobs)
        )

        symbols, subcarriers = np.nonzero(front.data)
        own = (subcarriers, symbols, slice(len(allocation.layers)))
        bits = max(BITS_PER_SYMBOL[layer.modulation] for layer in allocation.layers)
        z, variance, llr = out.z[own], out.variance[own], out.llr[(*own, slice(bits))]
        outputs = {
            name: (values, out._signals[name][1])
            for name, values in (("z", z), ("variance", variance), ("llr", llr))
            if out._signals
        }
        counts = Counter(out.saturations)
        counts.update(rounding.saturations if isinstance(rounding, BitTrue) else {})
        channel = front.channel
        channel /= gain
        mean_variance, reported = variance.mean(axis=0), {}
        if arithmetic == "fixed":
            reported = report(design, front.delay_steps, front.frequency_steps, variance)
            mean_variance = reported["mean_variance"].value
        results.append(
            Received(
                z,
                variance,
                llr,
                out.saturated[own],
                dict(counts),
                {**signals, **out._signals, **outputs} if signals else outputs,
                sinr_db=-10 * np.log10(mean_variance),
                timing_offset=front.timing_offset,
                frequency_offset=front.frequency_offset,
                channel=channel,
                noise=front.noise / gain / gain,
                pilots_found=~front.unmatched,
                _clipping=Clipping.of(design, uplink, out),
                _measurements={name: each.raw for name, each in reported.items()},
            )
        )
    return results


def _checked_grid(design: Design, grid: ArrayLike) -> Complexes:
    given = np.asarray(grid) if hasattr(grid, "dtype") else numbers("grid", grid, complex)
    values = (
        given if given.dtype in (np.complex64, np.complex128) else numbers("grid", given, complex)
    )
    if values.shape[-3:-1] != (design.antennas, SYMBOLS) or not values.size:
        raise LamafdError(
            f"grid has shape {values.shape}, but the design needs (..., {design.antennas}, "
            f"{SYMBOLS}, subcarriers): antennas, then all symbols of a slot, then subcarriers."
        )
    if values.shape[-1] % PRB:
        raise LamafdError(
            f"grid has {values.shape[-1]} subcarriers, which are no whole PRBs of {PRB}. Cut off "
            "the FFT's guard bands, so that it starts with the first subcarrier of a PRB."
        )
    return np.ascontiguousarray(values)


def gain_to_words(design: Design, grid: Complexes, active: tuple[int, ...]) -> float:
    heard = [grid[core_of(design).cluster_rows[c]].view(grid.real.dtype) for c in active]
    least, most = (
        float(np.min([each.min() for each in heard])),
        float(np.max([each.max() for each in heard])),
    )
    if not math.isfinite(least) or not math.isfinite(most):
        refuse("grid", grid, ~np.isfinite(grid), "finite")
    fits = WORD.min_raw <= least and most <= WORD.max_raw and least % 1 == most % 1 == 0
    if fits and all(np.array_equal(each, np.rint(each)) for each in heard):
        return 1.0
    return 2.0 ** min(-math.frexp(max(-least, most) / WORD.max_raw)[1], 1000)


def _stacked(slots: Sequence[Received], lead: tuple[int, ...]) -> Received:
    if not lead:
        return slots[0]

    def stack(arrays: Iterable[NDArray[Any]]) -> NDArray[Any]:
        joined = np.stack(list(arrays))
        return joined.reshape(*lead, *joined.shape[1:])

    first, counts = slots[0], Counter[str]()
    for each in slots:
        counts.update(each.saturations)
    arrays: dict[str, Any] = {
        name: stack(getattr(each, name) for each in slots)
        for name, value in vars(first).items()
        if isinstance(value, np.ndarray)
    }
    signals = {
        name: (
            arrays[name] if name in arrays else stack(each._signals[name][0] for each in slots),
            fmt,
        )
        for name, (_, fmt) in first._signals.items()
    }
    clipping = sum((each._clipping for each in slots), Clipping())
    arrays["_measurements"] = {
        name: stack(each._measurements[name] for each in slots) for name in first._measurements
    }
    return replace(first, **arrays, saturations=dict(counts), _signals=signals, _clipping=clipping)


def _warn_of_shared_groups(schedule: Sequence[Allocation]) -> None:
    for number, allocation in enumerate(schedule):
        for one, other in combinations(allocation.layers, 2):
            groups = {cdm_group(allocation.dmrs_type, each.port) for each in (one, other)}
            seeds = {(each.scrambling_id, each.n_scid) for each in (one, other)}
            if len(groups) < len(seeds):
                caller().listener.warn(
                    f"ports {one.port} and {other.port} of allocation {number} share a CDM group, "
                    "but differ in scrambling_id or n_scid. Their pilots then interfere, and the "
                    "LLRs and sinr_db are too sure. Give both the same, or a CDM group each."
                )
                break


def _warn_of_clipping(design: Design, results: Sequence[Received]) -> None:
    formats, harmless = (
        core_of(design).formats,
        _HARMLESS_SHARE * sum(r.channel.size for r in results),
    )
    counts = {name: sum(r.saturations.get(name, 0) for r in results) for name in _MUST_NOT_CLIP}
    if clipped := [name for name, count in counts.items() if count > harmless]:
        listed = some(f"{counts[name]:,} values of {name} ({formats[name]})" for name in clipped)
        own = formats[clipped[0]]
        roomier = replace(own, fraction=own.fraction - 1)
        caller().saturation.warn(
            f"the channel estimator clips {listed}, which sets no flag. Give the first of these "
            f"more integer bits, as in {setting(formats={clipped[0]: str(roomier)})}"
        )


def _warn_of_missing_pilots(
    schedule: Sequence[Allocation], results: Sequence[Received], slot: int, first_crb: int
) -> None:
    for number, (allocation, result) in enumerate(zip(schedule, results, strict=True)):
        found = result.pilots_found.reshape(-1, len(allocation.layers)).mean(axis=0)
        if missing := [
            layer for layer, share in zip(allocation.layers, found, strict=True) if share <= 0.5
        ]:
            identities = some(
                dict.fromkeys(f"{each.scrambling_id} with n_scid {each.n_scid}" for each in missing)
            )
            caller().listener.warn(
                f"the pilots do not match the grid, for port{'s' * (len(missing) > 1)} "
                f"{some((each.port for each in missing), 12)} of allocation {number}. Check the "
                f"slot number (slot is {slot}), the scrambling identity (scrambling_id is "
                f"{identities}) and the first PRB (first_prb is "
                f"{allocation.first_prb}, and first_crb {first_crb}). If all three are right, "
                "the layer sent nothing, or is too faint to be found."
            )
