"""The stimulus of `vectors`, `verify` and `export` for a design that takes a grid."""

import os
from pathlib import Path
from typing import Any, cast

import numpy as np

from lamafd._caller import caller, option
from lamafd._channels.grid_file import load_grid
from lamafd._commands.options import snr_list
from lamafd._commands.slot_options import USUAL_PRBS, SlotOptions, slot_model
from lamafd._errors import LamafdError
from lamafd._receive import gain_to_words
from lamafd._spec.allocation import PRB, checked_schedule
from lamafd._spec.allocation_file import SlotSchedule, errors_in, read_schedule
from lamafd._spec.design import Design
from lamafd._spec.schedule import MIXED, Schedule
from lamafd._spec.signals import WORD
from lamafd._vectors.slot_beats import SlotInputs
from lamafd._vectors.slot_plan import (
    Length,
    SlotPlan,
    plan_captured_slot,
    plan_slot_corners,
    plan_slots,
)

FULL = "full"
_ALWAYS_ALLOWED = {"vectors", "slots", "seed", "active_clusters"}


def planned_slots(
    design: Design,
    options: dict[str, Any],
    schedule: Schedule,
    seed: int,
    usual_slots: int,
    corners: bool,
) -> SlotPlan:
    """`options` are the stimulus options that were given."""
    if "modulations" in options:
        raise LamafdError(
            f"{option('modulations')} is for channel matrices. A slot's {option('schedule')} "
            "gives its layers' modulations."
        )
    asked = {name: options[name] for name in ("slots", "vectors") if name in options}
    length = Length(**asked) if asked else None
    if corners:
        _allow_only(options, "corners", set())
        return plan_slot_corners(design, schedule, length, seed)
    if "capture" in options:
        _allow_only(options, "capture", {"capture", "axes", "schedule"})
        slot, source = _captured(design, options, schedule.active_clusters)
        return plan_captured_slot(design, slot, source, schedule, length or Length(), seed)

    named = options.get("schedule", MIXED)
    word = named if isinstance(named, str) else None
    own = {name: value for name, value in options.items() if (name, word) != ("schedule", FULL)}
    model = slot_model(cast(SlotOptions, own), design, design.prbs if word == FULL else USUAL_PRBS)
    every_kind = word == MIXED and "layers" not in options
    snrs = snr_list(options.get("snr"))
    return plan_slots(
        design, model, schedule, length or Length(usual_slots), seed, snrs, every_kind
    )


def _allow_only(options: dict[str, Any], source: str, names: set[str]) -> None:
    for name in sorted(options.keys() - _ALWAYS_ALLOWED - names):
        raise LamafdError(f"{option(source)} brings its own slots. Leave out {option(name)}.")


def _captured(
    design: Design, options: dict[str, Any], active: tuple[int, ...]
) -> tuple[SlotInputs, str]:
    """As `receive` reads and scales it."""
    named = options.get("schedule", MIXED)
    if isinstance(named, str) and named in (MIXED, FULL):
        raise LamafdError(
            f"a captured grid needs its slot number and allocations. "
            f"Add {option('schedule', 'FILE')}."
        )
    is_file = isinstance(named, str | os.PathLike)
    sent = read_schedule(Path(named)) if is_file else SlotSchedule(named, 0, 30, 0)
    grid, source = load_grid(
        str(options["capture"]), design.antennas, options.get("axes"), caller().listener
    )
    with errors_in(named if is_file else option("schedule")):
        if not (allocations := checked_schedule(design, sent.allocations, grid.shape[-1])):
            raise LamafdError("there is no allocation. Give at least one.")
    scaled = np.multiply(grid, gain_to_words(design, grid, active), dtype=complex)
    parts = np.ascontiguousarray(scaled[..., : PRB * design.prbs]).view(float)
    words = np.rint(parts).clip(WORD.min_raw, WORD.max_raw).view(complex)
    return SlotInputs(words, allocations, 0, sent.slot, sent.spacing_khz, sent.first_crb), source
