"""The stimulus of `ser` and `explore`: channel matrices, or slots for a design with a grid."""

import os
import sys
from collections.abc import Container, Sequence
from pathlib import Path

from lamafd._caller import caller, option, setting
from lamafd._channels.drops import Reading, StoredDrops, load_drops
from lamafd._channels.model import ChannelModel
from lamafd._channels.multipath import TDL_TAPS, TdlChannels
from lamafd._channels.scheduler import (
    MOST_LAYERS,
    FixedSchedule,
    FullSchedule,
    MixedSchedule,
    Scheduler,
)
from lamafd._channels.slots import SlotModel
from lamafd._channels.sources import IidChannels
from lamafd._commands.arguments import PathLike, path_text, refusal
from lamafd._commands.options import (
    ChannelOptions,
    channel_model,
    file_or_array,
    given,
    layer_range,
    whole_range,
)
from lamafd._errors import LamafdError, unknown
from lamafd._spec.allocation import Allocation, checked_schedule
from lamafd._spec.allocation_file import read_schedule
from lamafd._spec.design import MOST_PRBS, Design, core_of
from lamafd._spec.schedule import MIXED

DEFAULT_CHANNEL = "tdlb100"
DEFAULTS = {"doppler": 10.0, "timing_offset": 0.26e-6, "frequency_offset": 200.0, "time_scale": 1.0}
USUAL_PRBS = 16  # of a carrier, unless a schedule has more. Wider ones only take longer
_LIMITS = {
    "doppler": (5000, "0 to 5000 Hz"),
    "timing_offset": (1e-5, "0 to 1e-5, in seconds"),
    "frequency_offset": (5000, "0 to 5000 Hz"),
    "time_scale": (10, "0 to 10"),
}
_OF_A_FILE = ("axes", "no_power_control", "time_scale", "drops")
_OF_A_TDL = ("doppler", "correlation")


class SlotOptions(ChannelOptions, total=False):
    schedule: PathLike | Sequence[Allocation] | None
    doppler: float | None
    timing_offset: float | None
    frequency_offset: float | None
    time_scale: float | None
    drops: int | tuple[int, int] | str | None


def stimulus_model(
    options: SlotOptions, design: Design, usual_prbs: int = USUAL_PRBS
) -> ChannelModel | SlotModel:
    if core_of(design).grid:
        return slot_model(options, design, usual_prbs)
    refuse_without_grid(options)
    return channel_model(options, design.antennas, design.users)


def refuse_without_grid(options: SlotOptions, *further: str) -> None:
    """Refuses the options of slots, and these `further` ones."""
    needs_grid = f"needs a design that takes a grid. Use {setting(input='grid')}."
    names = {*SlotOptions.__annotations__, *further} - ChannelOptions.__annotations__.keys()
    _refuse(options, names, needs_grid)
    if (name := _tdl_name(options.get("channel"))) and not Path(name).exists():
        raise LamafdError(f"{option('channel', name)} has subcarriers, so it {needs_grid}")


def slot_model(options: SlotOptions, design: Design, usual_prbs: int = USUAL_PRBS) -> SlotModel:
    _refuse(
        options,
        ("estimation_error", "error_in_n0"),
        'does not apply to input = "grid", where the design makes its own estimate. Leave it out.',
    )
    layers = layer_range(options.get("layers"), design.users)
    spread, correlation = options.get("power_spread") or 0, options.get("correlation") or 0
    # The options that channel matrices have too keep their rules.
    ChannelModel(IidChannels(design.antennas, design.users), correlation, spread, layers=layers)
    fixed, timing = _fixed_schedule(options, design)
    mixed, usual = options.get("schedule") is not None, min(design.users, MOST_LAYERS)
    layers = layers or (1 if mixed and options.get("layers") is None else usual, usual)
    most = max(len(each.layers) for each in fixed.allocations) if fixed else layers[1]
    if most > MOST_LAYERS:
        raise refusal("layers", most, f"at most {MOST_LAYERS}, since the DM-RS has no more ports")
    source = _source(options, design.antennas, most)
    stored = source.prbs if isinstance(source, StoredDrops) else None
    if fixed and stored and fixed.prbs > stored:
        raise LamafdError(
            f"the schedule needs {fixed.prbs} PRBs, but the channel has subcarriers for {stored}. "
            "Schedule fewer, or save more subcarriers."
        )
    kind = MixedSchedule if mixed else FullSchedule
    prbs = min(design.prbs, usual_prbs, stored or MOST_PRBS)
    scheduler: Scheduler = fixed or kind(prbs, layers, design.modulation)
    late, shift = (_number(options, name) for name in ("timing_offset", "frequency_offset"))
    return SlotModel(source, scheduler, design.antennas, late, shift, spread, **timing)


def _refuse(options: SlotOptions, names: Container[str], reason: str) -> None:
    for name in given(options):
        if name in names:
            raise LamafdError(f"{option(name)} {reason}")


def _number(options: SlotOptions, name: str) -> float:
    value, (most, wanted) = float(given(options).get(name, DEFAULTS[name])), _LIMITS[name]
    if not 0 <= value <= most:
        raise refusal(name, value, wanted)
    return value


def _tdl_name(channel: object) -> str | None:
    return channel.lower() if isinstance(channel, str) and channel.lower() in TDL_TAPS else None


def _source(options: SlotOptions, antennas: int, users: int) -> TdlChannels | StoredDrops:
    channel = given(options).get("channel", DEFAULT_CHANNEL)
    if name := _tdl_name(channel):
        _refuse(options, _OF_A_FILE, f"describes a file. Add {option('channel', 'FILE')}.")
        doppler = _number(options, "doppler")
        return TdlChannels(name, antennas, doppler, options.get("correlation") or 0)
    if (
        isinstance(channel, str)
        and channel.replace("-", "").isalnum()
        and not Path(channel).exists()
    ):
        raise LamafdError(f"{unknown('channel', channel, TDL_TAPS)} Or give a file.")
    _refuse(options, _OF_A_TDL, "is for the TDL channels, and a file has its own. Leave it out.")
    drops = options.get("drops")
    reading = Reading(
        antennas,
        users,
        options.get("axes"),
        not options.get("no_power_control"),
        _number(options, "time_scale"),
        None if drops is None else whole_range("drops", drops, "a number (0) or a range (0:11)"),
    )
    return load_drops(file_or_array(channel), reading, caller().listener)


def _fixed_schedule(
    options: SlotOptions, design: Design
) -> tuple[FixedSchedule | None, dict[str, int]]:
    """With what its file says of the carrier and the slot."""
    schedule, timing = options.get("schedule"), dict[str, int]()
    if schedule is None or (isinstance(schedule, str) and schedule == MIXED):
        return None, timing
    _refuse(options, ("layers",), f"is set by {option('schedule')}. Leave out one of them.")
    if isinstance(schedule, str | os.PathLike):
        read = read_schedule(Path(path_text("schedule", schedule)))
        schedule = read.allocations
        timing = {
            "spacing_khz": read.spacing_khz,
            "first_slot": read.slot,
            "first_crb": read.first_crb,
        }
    # The grid is made as wide as the schedule needs.
    if not (allocations := checked_schedule(design, schedule, sys.maxsize)):
        raise refusal("schedule", schedule, "at least one allocation")
    return FixedSchedule(tuple(allocations)), timing
