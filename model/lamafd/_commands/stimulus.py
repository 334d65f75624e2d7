"""The stimulus of `vectors`, `verify` and `export`: from their options to a plan."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from lamafd._caller import caller, option
from lamafd._channels.capture import load_capture
from lamafd._codegen.constants import summary
from lamafd._commands.advice import warn_of_floor
from lamafd._commands.arguments import PathLike, listed
from lamafd._commands.options import (
    Snrs,
    channel_model,
    chosen_seed,
    given,
    snr_list,
)
from lamafd._commands.slot_options import SlotOptions, refuse_without_grid
from lamafd._commands.slot_stimulus import planned_slots
from lamafd._errors import LamafdError
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design, core_of
from lamafd._spec.schedule import MIXED, Schedule
from lamafd._vectors.manifest import Manifest
from lamafd._vectors.plan import Plan, plan_capture, plan_corners, plan_random
from lamafd._vectors.slot_plan import SlotPlan, plan_slot_corners

DEFAULT_VECTORS, DEFAULT_SLOTS = 1000, 6


class StimulusOptions(SlotOptions, total=False):
    vectors: int | None
    slots: int | None
    snr: Snrs | None
    modulations: Sequence[str] | str | None
    active_clusters: Iterable[int] | str | None
    capture: PathLike | None


def planned(
    design: Design,
    options: StimulusOptions,
    usual_vectors: int = DEFAULT_VECTORS,
    usual_slots: int = DEFAULT_SLOTS,
    corners: bool = False,
) -> Plan | SlotPlan:
    require_hardware(design)
    schedule, seed = _schedule(design, options), chosen_seed(options.get("seed"))
    if core_of(design).grid:
        return planned_slots(design, given(options), schedule, seed, usual_slots, corners)
    refuse_without_grid(options, "slots")
    vectors, file = options.get("vectors"), options.get("capture")
    if not corners and file is None:
        source = channel_model(options, design.antennas, design.users)
        snrs = snr_list(options.get("snr"))
        return plan_random(design, source, schedule, vectors or usual_vectors, seed, snrs)

    allowed = {"vectors", "seed", "modulations", "active_clusters"}
    if given(options).keys() - allowed - (set() if corners else {"capture", "axes"}):
        raise LamafdError(
            f"{option('corners' if corners else 'capture')} brings its own channels and noise. "
            f"Leave out {option('snr')} and the other options for those."
        )
    if file is None:
        return plan_corners(design, schedule, vectors, seed)
    listener, mixed = caller().listener, schedule.modulations == MIXED
    named = options.get("modulations") is not None and not mixed
    capture = load_capture(
        Path(file), design.antennas, design.users, options.get("axes"), listener, not named
    )
    if mixed and capture.modulation is None:
        listener.warn(
            f"{option('modulations', MIXED)} draws modulations that the capture's users did not "
            "send. Name theirs, or save their bits per symbol in the capture, as Qm."
        )
    return plan_capture(design, capture, schedule, vectors, seed)


def corners_like(manifest: Manifest) -> Plan | SlotPlan:
    """Each corner once, for the same design, run-time choices and seed."""
    plan = plan_slot_corners if core_of(manifest.design).grid else plan_corners
    return plan(manifest.design, manifest.schedule, None, manifest.seed)


def _schedule(design: Design, options: StimulusOptions) -> Schedule:
    """One modulation's name alone is every user's."""
    names, active = options.get("modulations"), options.get("active_clusters")
    if names is not None and not (isinstance(names, str) and names == MIXED):
        alone = isinstance(names, str) and "," not in names
        names = list(map(str, listed("modulations", names))) * (design.users if alone else 1)
    if not isinstance(active, str):
        return Schedule.of(design, names, active)
    words = listed("active_clusters", active)
    return Schedule.of(design, names, [int(word) if word.isdecimal() else word for word in words])


def introduce(manifest: Manifest) -> None:
    warn_of_floor(manifest.design)
    announce, snrs = caller().announce, ", ".join(f"{snr:g}" for snr in manifest.snr_db)
    announce(f"Design   {summary(manifest.design)}")
    announce(f"Channel  {manifest.channel}")
    if schedule := manifest.schedule.description(manifest.design):
        announce(f"Run time {schedule}")
    announce(
        f"Vectors  {manifest.vectors:,} {manifest.extent}"
        f"{f' at {snrs} dB' if snrs else ''}, seed {manifest.seed}"
    )
