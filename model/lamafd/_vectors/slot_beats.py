"""Turns a slot into the beats of the ports `grid` and `schedule`, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Ints
from lamafd._receiver.cluster import Pilots
from lamafd._receiver.top import known_pilots
from lamafd._spec.allocation import PRB, SYMBOLS, Allocation, Layer
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import SPACINGS_KHZ, data_elements, slots_in_frame, symbol_seconds
from lamafd._spec.frames import grid_frame, schedule_frame
from lamafd._spec.grants import grants
from lamafd._spec.receiver.numbers import antenna_beats
from lamafd._vectors.hexfile import column_of, table_of

_USUAL_SPACING_KHZ = 30


@dataclass(frozen=True)
class SlotInputs:
    words: Complexes  # (B, 14, subcarriers), whole numbers
    allocations: Sequence[Allocation]
    sequence: int  # the slots before this one
    slot: int = 0  # in its frame
    spacing_khz: int = _USUAL_SPACING_KHZ
    first_crb: int = 0

    @property
    def prbs(self) -> int:
        return self.words.shape[-1] // PRB

    @property
    def pilots(self) -> list[Pilots]:
        timing = (self.slot, self.spacing_khz, self.first_crb)
        return [known_pilots(each, *timing) for each in self.allocations]


def codeword_places(allocation: Allocation) -> Ints:
    """Of its data elements, in the order in which they leave the port z."""
    data = data_elements(allocation)
    places: Ints = (np.cumsum(data).reshape(data.shape) - 1).T[data.T]
    return places


def slot_beats(design: Design, slot: SlotInputs) -> dict[str, Ints]:
    """Each input stream's table."""
    core, schedule, tables = core_of(design), schedule_beats(design, slot), {}
    for c, rows in enumerate(core.cluster_rows):
        parts = np.ascontiguousarray(slot.words[rows].transpose(1, 2, 0), complex).view(float)
        beats = parts.astype(np.int64).reshape(SYMBOLS, -1, 2 * core.parallelism.antennas_per_beat)
        framing = grid_framing(design, c, slot.prbs, slot.sequence)
        tables[f"grid_{c}"] = table_of(grid_frame(design), [*np.moveaxis(beats, -1, 0), *framing])
        tables[f"schedule_{c}"] = schedule
    return tables


def grid_framing(design: Design, cluster: int, prbs: int, sequence: int) -> list[Ints]:
    """The columns behind a beat's words, as (14, a symbol's beats)."""
    beats = PRB * prbs * antenna_beats(core_of(design), design.cluster_sizes[cluster])
    symbol, beat = np.ogrid[:SYMBOLS, :beats]
    return list(np.broadcast_arrays(symbol, sequence, (beat == beats - 1).astype(np.int64)))


def schedule_beats(design: Design, slot: SlotInputs) -> Ints:
    timing = (slot.slot, slot.spacing_khz, slot.first_crb)
    beats = grants(design, slot.allocations, slot.sequence, slot.prbs, *timing)
    table = np.array([np.hstack(list(beat.values())) for beat in beats])
    return table_of(schedule_frame(design), list(table.T))


def slot_inputs(design: Design, tables: Mapping[str, Ints]) -> SlotInputs:
    """From one slot's well-framed tables."""
    frame, count = grid_frame(design), 2 * core_of(design).parallelism.antennas_per_beat
    parts = [
        column_of(frame, tables[f"grid_{c}"], "word0_re", count).raw.reshape(SYMBOLS, -1, 2 * size)
        for c, size in enumerate(design.cluster_sizes)
    ]
    words = np.concatenate(parts, axis=-1, dtype=float).view(complex).transpose(2, 0, 1)
    schedule = tables["schedule_0"]
    sequence, slot, first_crb = (
        int(schedule[0, schedule_frame(design).columns[name]])
        for name in ("slot_sequence", "slot", "first_crb")
    )
    # The port gives offsets in turns for each symbol, so no bit depends on the spacing.
    spacings = (each for each in SPACINGS_KHZ if slot < slots_in_frame(each))
    spacing = max(next(spacings, SPACINGS_KHZ[-1]), _USUAL_SPACING_KHZ)
    allocations = allocations_in(design, schedule, spacing)
    return SlotInputs(np.ascontiguousarray(words), allocations, sequence, slot, spacing, first_crb)


def allocations_in(
    design: Design, schedule: Ints, spacing_khz: int = _USUAL_SPACING_KHZ
) -> list[Allocation]:
    """Refuses a beat that breaks a rule of `Allocation`."""
    frame = schedule_frame(design)
    columns = {name: column_of(frame, schedule, name).raw.tolist() for name in frame.columns}
    beats = (dict(zip(columns, each, strict=True)) for each in zip(*columns.values(), strict=True))
    hertz = core_of(design).formats["phase_step"].lsb / symbol_seconds(spacing_khz)
    return [_allocation(beat, hertz) for beat in beats if beat["layers"]]


def _allocation(beat: Mapping[str, int], hertz: float) -> Allocation:
    """`hertz` is the LSB of a frequency step."""
    layers = [
        Layer(
            beat[f"port{u}"],
            list(BITS_PER_SYMBOL)[beat[f"modulation{u}"]],
            beat[f"scrambling_id{u}"],
            beat[f"n_scid{u}"],
            beat[f"frequency_step{u}"] * hertz,
        )
        for u in range(beat["layers"])
    ]
    return Allocation(
        layers,
        beat["prbs"],
        [symbol for symbol in range(SYMBOLS) if beat["dmrs_symbols"] >> symbol & 1],
        beat["first_prb"],
        range(beat["first_symbol"], beat["last_symbol"] + 1),
        1 + beat["type_2"],
        1 + beat["double_symbols"],
        beat["cdm_groups"],
    )
