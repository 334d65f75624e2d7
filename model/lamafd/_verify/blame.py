"""Finds the signals whose formats cost a design its accuracy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Ints
from lamafd._errors import LamafdError
from lamafd._models import run_fastest
from lamafd._spec.coverage import has_hardware
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.signals import SIGNALS
from lamafd._spec.uplink import Uplink
from lamafd._studies.accuracy import Accuracy, decibels
from lamafd._studies.search import Move
from lamafd._vectors.beats import channel_inputs, estimates, vector_inputs
from lamafd._vectors.golden import Golden
from lamafd._vectors.plan import Plan
from lamafd._vectors.slot_golden import SlotGolden
from lamafd._vectors.slot_outputs import slot_outputs
from lamafd._vectors.slot_plan import SlotPlan
from lamafd._verify.accuracy import snr_of_vector

_MOST_VECTORS = 2000
_FURTHER_BITS = 3
_LEAST_DB, _LEAST_SHARE = 0.02, 0.1  # a signal that costs less, or less of the worst, is not named

_Estimator = Callable[[Design], Complexes]


@dataclass(frozen=True)
class Cause:
    signal: str
    format: str
    excess_db: float  # of the MSE, when every other format is ample

    def __str__(self) -> str:
        return f"{self.signal} = {self.format} ({self.excess_db:+.2f} dB)"


def causes(
    golden: Golden,
    plan: Plan | SlotPlan | None,
    points: Sequence[Accuracy],
    unclipped: Mapping[str, str],
) -> list[Cause]:
    """At the SNR that fails by most. Without a plan, the inputs are known only as rounded.

    `unclipped` are the formats that mend any saturation, which would otherwise hide each cause.
    """
    worst = max((p for p in points if not p.passed), key=lambda point: point.float_excess_db)
    if isinstance(golden, SlotGolden):
        estimate, vectors = _first_slots(golden, worst.snr_db)
    else:
        drawn = plan if isinstance(plan, Plan) else None
        estimate, vectors = _first_channels(golden, drawn, worst.snr_db)
    design, sent, live = golden.design, golden.symbols[vectors], golden.live[vectors]

    def mse_db(z: Complexes) -> float:
        return decibels(float(np.mean(np.abs(z - sent) ** 2, where=live)))

    ample, own = _ample(design, unclipped), design.resolved().formats
    best = mse_db(estimate(ample))
    found = []
    if not plan and not core_of(design).grid:
        rounding_db = best - mse_db(golden.float_z[vectors])
        found.append(Cause("h and y", f"{own['h']} and {own['y']}", rounding_db))
    for name, fmt in own.items():
        if alone := _with_formats(ample, {name: fmt}):
            found.append(Cause(name, str(fmt), mse_db(estimate(alone)) - best))
    found.sort(key=lambda cause: -cause.excess_db)
    return [c for c in found if c.excess_db > max(_LEAST_DB, _LEAST_SHARE * found[0].excess_db)]


def _first_slots(golden: SlotGolden, snr_db: float) -> tuple[_Estimator, Ints]:
    """As `_first_channels`."""
    slot, active = golden.channel_of_vector, golden.manifest.schedule.active_clusters
    chosen = np.unique(slot[snr_of_vector(golden) == snr_db][:_MOST_VECTORS])
    slots = list(golden.chosen(chosen.tolist()).slots())

    def estimate(design: Design) -> Complexes:
        beats = [slot_outputs(design, each, active, run_fastest).beats["z"] for each in slots]
        return estimates(design, np.concatenate(beats))

    return estimate, np.flatnonzero(np.isin(slot, chosen))


def _first_channels(golden: Golden, plan: Plan | None, snr_db: float) -> tuple[_Estimator, Ints]:
    """The first whole ones at this SNR: a design's z for them, and the numbers of their vectors."""
    channel, design = golden.channel_of_vector, golden.design
    sizes = np.bincount(channel)
    chosen = np.unique(channel[snr_of_vector(golden) == snr_db])
    count = sizes[chosen[0]]
    chosen = chosen[sizes[chosen] == count][: max(_MOST_VECTORS // count, 1)]
    vectors = np.flatnonzero(np.isin(channel, chosen)).reshape(len(chosen), count)
    rounded_h, rounded_n0, codes = channel_inputs(design, golden.tables)
    h, n0 = rounded_h.value[chosen, None], rounded_n0.value[chosen, :1]
    y = vector_inputs(design, golden.tables)[0].value[vectors]
    if plan:
        drawn = [plan.channel(int(number)) for number in chosen]
        h, y, n0 = (np.concatenate([getattr(d, name) for d in drawn]) for name in ("h", "y", "n0"))
    uplink = Uplink(h, y, n0, codes[chosen, :1], golden.manifest.schedule.active_clusters)
    return lambda own: run_fastest(own, uplink).z, vectors


def _ample(design: Design, unclipped: Mapping[str, str]) -> Design:
    """No format has less range or fewer fraction bits than the design's own or the usual one."""
    ample = design.replace(word_length=None, formats={})
    for name, own in core_of(design).formats.items():
        usual = core_of(ample).formats[name]
        fraction = max(own.fraction - usual.fraction, 0) + _FURTHER_BITS * (
            not SIGNALS[name].table_address
        )
        integer = max(own.integer - usual.integer, 0) + SIGNALS[name].flagged + (name in ("h", "y"))
        for move in [Move(name, 0, -1)] * integer + [Move(name, -1)] * fraction:
            wider = move.applied(ample)
            ample = wider if wider and has_hardware(wider) else ample
    for name, text in unclipped.items():
        for _ in range(Format.parse(text).integer - core_of(ample).formats[name].integer):
            wider = Move(name, 0, -1).applied(ample) or Move(name, 1, -1).applied(ample)
            ample = wider if wider and has_hardware(wider) else ample
    return ample


def _with_formats(design: Design, formats: dict[str, str | int]) -> Design | None:
    try:
        changed = design.replace(formats={**design.formats, **formats})
    except LamafdError:
        return None
    return changed if has_hardware(changed) else None
