"""What the slot buffer gives for any beats on its ports, as long as no schedule is very late."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from lamafd import Allocation, LamafdError, Layer
from lamafd._receiver.arithmetic import BitTrue
from lamafd._receiver.slot_buffer import slot_buffer
from lamafd._spec import dmrs
from lamafd._spec.allocation import PRB, SYMBOLS, checked_schedule
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import core_of
from lamafd._spec.grants import grants
from lamafd._spec.receiver.numbers import MOST_LAYERS, antenna_beats, measured_prbs
from lamafd._spec.tags import MOST_ALLOCATIONS, SLOT_SEQUENCE_WIDTH

SEQUENCES = 1 << SLOT_SEQUENCE_WIDTH


@dataclass
class Slot:
    sequence: int
    symbols: list = field(default_factory=list)  # the words of each whole one

    @property
    def trusted(self):
        return len(self.symbols) >= 2


def slots_in(design, grid):
    page = PRB * antenna_beats(core_of(design), design.antennas)
    slots, words, is_open, dropping, before = [], [], False, False, None
    for beat in grid:
        label = beat["slot_sequence"], beat["symbol"]
        starts, before = beat["symbol"] == 0 and label != before, label
        if is_open and label != (slots[-1].sequence, len(slots[-1].symbols)):
            is_open, dropping = False, True
        if not is_open:
            if dropping and not starts:
                continue
            slots.append(Slot(beat["slot_sequence"]))
            words, is_open, dropping = [], beat["symbol"] == 0, beat["symbol"] != 0
            if dropping:
                continue
        words.append(beat["words"])
        symbols = slots[-1].symbols
        full = len(words) == (len(symbols[0]) if symbols else page * design.prbs)
        if beat["last"] and (full if symbols else len(words) % page == 0):
            symbols.append(words)
            words, is_open = [], len(symbols) < SYMBOLS
        elif beat["last"] or full:
            is_open, dropping = False, True
    return slots


def schedules_in(beats):
    """Each is a list of grants. It is cut unless its last grant has `last`."""
    schedules, is_open, skipping = [], False, False
    for grant in beats:
        lead = (
            schedules and (grant["slot_sequence"] - schedules[-1][0]["slot_sequence"]) % SEQUENCES
        )
        if skipping and lead == 0:
            skipping = not grant["last"]
            continue
        if not is_open or lead == 1:
            schedules.append([])
        schedules[-1].append(grant)
        skipping = not grant["last"] and len(schedules[-1]) == MOST_ALLOCATIONS
        is_open = not grant["last"] and not skipping
    return schedules


def allocation_of(design, grant, earlier):
    """None if the package's own checks refuse it."""
    names = list(BITS_PER_SYMBOL)
    layers = zip(grant["ports"], grant["modulations"], strict=True)
    if grant["layers"] > min(design.users, MOST_LAYERS) or grant["grid_prbs"] > design.prbs:
        return None
    try:
        dmrs.checked_timing(grant["slot"], max(dmrs.SPACINGS_KHZ), grant["first_crb"])
        allocation = Allocation(
            [Layer(port, names[code]) for port, code in list(layers)[: grant["layers"]]],
            grant["prbs"],
            [symbol for symbol in range(SYMBOLS) if grant["dmrs_symbols"] >> symbol & 1],
            grant["first_prb"],
            range(grant["first_symbol"], grant["last_symbol"] + 1),
            1 + grant["type_2"],
            1 + grant["double_symbols"],
            grant["cdm_groups"],
        )
        checked_schedule(design, [allocation], PRB * grant["grid_prbs"])
        checked_schedule(design, [*earlier, allocation], PRB * design.prbs)
    except LamafdError:
        return None
    return allocation


class Outputs:
    """Of a design with one cluster."""

    def __init__(self, design, grid, schedule):
        self.design, self.core, self.beats = design, core_of(design), defaultdict(list)
        self.lanes = self.core.parallelism.antennas_per_beat
        slots, schedules = slots_in(design, grid), schedules_in(schedule)
        while slots and schedules:
            lead = (schedules[0][0]["slot_sequence"] - slots[0].sequence) % SEQUENCES
            if lead == 0:
                self._issue(schedules.pop(0), slots.pop(0).symbols)
            elif not slots[0].trusted:
                slots.pop(0)
            elif lead >= SEQUENCES // 2:
                self._issue(schedules.pop(0), [])
            else:
                self.beats["allocations"].append(stand_in(design, slots.pop(0).sequence))

    def _issue(self, schedule, symbols):
        whole, kept, sequence = len(symbols) == SYMBOLS, [], schedule[0]["slot_sequence"]
        prbs = len(symbols[0]) * self.lanes // self.design.antennas // PRB if whole else None
        for number, grant in enumerate(schedule):
            own, last = grant["slot_sequence"] == sequence, number == len(schedule) - 1
            allocation = allocation_of(self.design, grant, kept) if own else None
            blank = not whole or (allocation is not None and grant["grid_prbs"] != prbs)
            refused = not allocation and not (grant["layers"] == 0 and len(schedule) == 1)
            given = {"slot_sequence": sequence, "layers": grant["layers"] * bool(allocation)}
            record = {"grant": grant | given | {"last": last}, "number": number}
            record["bad_frame"] = blank or refused or (last and not grant["last"])
            self.beats["allocations"].append(record)
            if allocation:
                kept.append(allocation)
                self._read(record, allocation, None if blank else symbols)

    def _read(self, record, allocation, symbols):
        antennas, first = self.design.antennas, PRB * allocation.first_prb
        words = np.zeros((antennas, SYMBOLS, PRB * self.design.prbs), complex)
        if symbols:
            words = np.array(symbols, float).view(complex).reshape(SYMBOLS, -1, antennas)
            words = words.transpose(2, 0, 1)
        trace = {}
        slot_buffer(BitTrue(dict(self.core.formats), trace), words)
        mantissas = trace["sample"][0] / self.core.formats["sample"].lsb

        def give(stream, symbol, k):
            parts = np.ascontiguousarray(mantissas[first + k, symbol]).view(float).astype(int)
            exponents = trace["sample_exponent"][0][(first + k) // PRB, symbol].astype(int)
            beats = parts.reshape(-1, 2 * self.lanes), exponents.reshape(-1, self.lanes)
            for own, scales in zip(*beats, strict=True):
                self.beats[stream].append({"mantissas": own.tolist(), "exponents": scales.tolist()})

        part = measured_prbs(allocation.prbs, len(allocation.layers), antennas)
        cut = {"first_prb": allocation.first_prb + part.start, "prbs": len(part)}
        self.beats["measured_part"].append(record | {"grant": record["grant"] | cut})
        self.beats["whole"].append(record)
        for stream, prbs in {"measured_pilots": part, "all_pilots": range(allocation.prbs)}.items():
            for prb, symbol, k in product(prbs, allocation.dmrs_symbols, range(PRB)):
                give(stream, symbol, PRB * prb + k)
        for k, symbol in np.argwhere(dmrs.data_elements(allocation).T).tolist():
            give("data", symbol, k)


def stand_in(design, sequence):
    """For the allocations of a slot without a schedule."""
    return {"grant": grants(design, [], sequence, 0)[0], "number": 0, "bad_frame": True}
