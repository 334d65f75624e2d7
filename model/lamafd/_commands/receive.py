"""`lamafd receive`: the function `receive`, from a grid's file and a schedule's to the results'."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from lamafd._arrays import Complexes
from lamafd._caller import called_by, caller
from lamafd._channels.grid_file import load_grid
from lamafd._codegen.constants import summary
from lamafd._commands.arguments import PathLike, checked, listed
from lamafd._commands.llr_files import MAT, NPZ, README, write_llrs
from lamafd._commands.result import Result
from lamafd._commands.slot_search import matching_slot
from lamafd._equalize import check_model_options
from lamafd._errors import LamafdError, Listener, counted, some
from lamafd._receive import Received, gain_to_words, receive, require_grid
from lamafd._reports.reception import Table, measurement_table, render_reception
from lamafd._spec.allocation import Allocation, checked_schedule
from lamafd._spec.allocation_file import SlotSchedule, errors_in, read_schedule
from lamafd._spec.design import Design
from lamafd._spec.schedule import active_numbers
from lamafd._system.output import OutputFolder

PAGE = "report.html"
FILES = (NPZ, MAT, PAGE)
_MOST_WARNINGS = (
    3  # of `receive` on the terminal: a wrong slot number gives one for each allocation
)


@dataclass(frozen=True)
class LayerMeasurements:
    port: int
    modulation: str
    pilots_found: bool
    sinr_db: float
    timing_offset: float  # in seconds
    frequency_offset: float  # in Hz
    flagged: int  # data elements


@dataclass(frozen=True)
class AllocationMeasurements:
    first_prb: int
    prbs: int
    elements: int  # that carry data
    layers: list[LayerMeasurements]
    noise: list[float]  # for each PRB, on the grid's scale


@dataclass(frozen=True, repr=False)
class ReceiveResult(Result):
    out: Path
    grid: str  # in words
    slot: int
    mismatch: str | None  # what to check, if some pilots do not match
    matching_slot: int | None  # another number, with which they do
    warnings: list[str]
    allocations: list[AllocationMeasurements]
    _table: Table = field(repr=False)

    @property
    def passed(self) -> bool:
        return self.mismatch is None

    def __str__(self) -> str:
        layers = sum(len(each.layers) for each in self.allocations)
        matching = f"The pilots of {counted(layers, 'layer')} match the grid."
        if any(each.prbs == 1 for each in self.allocations):
            matching += " In a single PRB, wrong ones may match too."
        return self.mismatch or matching


@checked
def receive_files(
    design: Design,
    grid: PathLike,
    schedule: PathLike,
    *,
    axes: str | None = None,
    arithmetic: str = "fixed",
    active_clusters: str | None = None,
    out: PathLike = "out/receive",
    jobs: int | None = None,
) -> ReceiveResult:
    require_grid(design)
    if Path(grid).suffix == ".toml":
        raise LamafdError(f"{grid} is no grid. The order is DESIGN GRID SCHEDULE.")
    check_model_options(arithmetic, False, jobs)
    active = _active(design, active_clusters)
    folder, user = OutputFolder(Path(out), "receive"), caller()
    folder.check(FILES)
    slot = read_schedule(Path(schedule))
    of_grid, of_pilots, of_saturation = list[str](), list[str](), list[str]()
    values, source = load_grid(
        str(grid), design.antennas, axes, Listener(user.listener.note, of_grid.append)
    )
    with errors_in(schedule):
        checked_schedule(design, slot.allocations, values.shape[-1])

    source += f"; {_scaling(design, values, active)}"
    user.announce(f"Design   {summary(design)}")
    user.announce(f"Grid     {source}")
    keeping = replace(
        user,
        listener=Listener(user.listener.note, of_pilots.append),
        saturation=Listener(user.saturation.note, of_saturation.append),
    )
    timing = (slot.slot, slot.spacing_khz, slot.first_crb)
    with called_by(keeping):
        results = receive(
            design, values, slot.allocations, *timing, arithmetic, active_clusters=active, jobs=jobs
        )
    if not any(each.pilots_found.all() for each in results):
        of_saturation.clear()  # the wrong pilots cause it, and no format mends that
    for message in (*of_grid, *of_pilots[:_MOST_WARNINGS]):
        user.listener.warn(message)
    for message in of_saturation:
        user.saturation.warn(message)

    other = mismatch = None
    if not all(each.pilots_found.all() for each in results):
        other = matching_slot(design, values, slot, results, active)
        mismatch = _mismatch(slot, results, other)
    with folder.staged(last=PAGE) as stage:
        settings = {"arithmetic": arithmetic, "active_clusters": active}
        write_llrs(stage, design, slot, results, settings)
        page = render_reception(
            design,
            slot,
            results,
            source=source,
            mismatch=mismatch,
            warnings=of_grid + of_saturation,
            readme=README,
            **settings,
        )
        (stage / PAGE).write_text(page, encoding="utf-8", newline="\n")
    return ReceiveResult(
        Path(out),
        source,
        slot.slot,
        mismatch,
        other,
        of_grid + of_pilots + of_saturation,
        [_measurements(*pair) for pair in zip(slot.allocations, results, strict=True)],
        measurement_table(slot.allocations, results),
    )


def _active(design: Design, numbers: str | None) -> tuple[int, ...]:
    if numbers is None:
        return active_numbers(design, None)
    words = listed("active_clusters", numbers)
    return active_numbers(design, [int(word) if word.isdecimal() else word for word in words])


def _scaling(design: Design, grid: Complexes, active: tuple[int, ...]) -> str:
    octaves = round(math.log2(gain_to_words(design, grid, active)))
    return f"scaled by 2^{octaves} to fill 16 bits" if octaves else "taken as 16-bit words"


def _mismatch(schedule: SlotSchedule, results: Sequence[Received], other: int | None) -> str:
    missing = [
        (number, each, layer)
        for number, (each, result) in enumerate(zip(schedule.allocations, results, strict=True))
        for layer, found in zip(each.layers, result.pilots_found, strict=True)
        if not found
    ]
    numbers = dict.fromkeys(number for number, _, _ in missing)
    identities = dict.fromkeys(f"{x.scrambling_id} with n_scid {x.n_scid}" for _, _, x in missing)
    first_prbs = dict.fromkeys(each.first_prb for _, each, _ in missing)
    layers = sum(len(each.layers) for each in schedule.allocations)
    outcome = (
        "No other slot number matches. If all three are right, the symbols may be counted from 1, "
        "I and Q may be swapped, or a layer may be silent or too faint."
        if other is None
        else f"They match in slot {other}: write slot = {other} in the schedule."
    )
    return (
        f"The pilots do not match the grid for {len(missing)} of {counted(layers, 'layer')}, in "
        f"allocation{'s' * (len(numbers) > 1)} {some(numbers, 4)}. Check the slot number "
        f"({schedule.slot}), the scrambling identity ({some(identities, 2)}) and the first PRB "
        f"({some(first_prbs, 4)}, with first_crb {schedule.first_crb}).\n{outcome}"
    )


def _measurements(allocation: Allocation, result: Received) -> AllocationMeasurements:
    layers = [
        LayerMeasurements(
            layer.port,
            layer.modulation,
            bool(result.pilots_found[u]),
            float(result.sinr_db[u]),
            float(result.timing_offset[u]),
            float(result.frequency_offset[u]),
            int(result.saturated[:, u].sum()),
        )
        for u, layer in enumerate(allocation.layers)
    ]
    return AllocationMeasurements(
        allocation.first_prb, allocation.prbs, len(result.z), layers, result.noise.tolist()
    )
