"""Golden vectors of whole slots. A vector is a data element, and a slot stands for a channel."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lamafd._arrays import Bools, Ints
from lamafd._errors import LamafdError
from lamafd._spec.allocation import Allocation
from lamafd._spec.schedule import modulation_codes
from lamafd._vectors.golden import Golden
from lamafd._vectors.manifest import MASK, SlotManifest
from lamafd._vectors.slot_beats import SlotInputs, allocations_in, slot_inputs
from lamafd._vectors.slot_outputs import Equalizer, readable, slot_outputs


@dataclass(frozen=True)
class SlotGolden(Golden):
    manifest: SlotManifest
    first_slot: int = 0  # in the files, where this is an excerpt

    @cached_property
    def _ends(self) -> dict[str, Ints]:
        return {name: np.cumsum([0, *self.manifest.slot_lines(name)]) for name in self._by_slot}

    @property
    def _by_slot(self) -> list[str]:
        return [name for name in self.tables if name != MASK]

    def tables_of(self, slot: int) -> dict[str, Ints]:
        return {
            name: self.tables[name][ends[slot] : ends[slot + 1]]
            for name, ends in self._ends.items()
        }

    def slots(self) -> Iterator[SlotInputs]:
        for slot in range(self.manifest.channels):
            yield slot_inputs(self.design, self.tables_of(slot))

    @cached_property
    def _allocations(self) -> list[Allocation]:
        return allocations_in(self.design, self.tables["schedule_0"])

    def _for_each_vector(self, by_allocation: Sequence[object]) -> Ints:
        counts = [each.vectors for slot in self.manifest.slots for each in slot.allocations]
        return np.repeat(
            np.reshape(np.array(by_allocation, int), (-1, self.design.users)), counts, 0
        )

    @property
    def channel_of_vector(self) -> Ints:
        slots = self.manifest.slots
        return np.repeat(np.arange(len(slots)), [slot.vectors for slot in slots])

    @cached_property
    def modulation(self) -> Ints:
        names = ([layer.modulation for layer in each.layers] for each in self._allocations)
        padded = (each + ["qpsk"] * (self.design.users - len(each)) for each in names)
        return self._for_each_vector([modulation_codes(self.design, each) for each in padded])

    @cached_property
    def live(self) -> Bools:
        users = np.arange(self.design.users)
        return self._for_each_vector([users < len(a.layers) for a in self._allocations]).astype(
            bool
        )

    def around(self, slot: int, /) -> "SlotGolden":
        """This slot and the one before it."""
        if not 0 <= slot < (count := self.manifest.channels):
            raise LamafdError(f"there is no slot {slot}. Choose 0 to {count - 1}.")
        first = max(slot - 1, 0)
        before = sum(each.vectors for each in self.manifest.slots[:first])
        return replace(self.chosen(range(first, slot + 1)), first_vector=before, first_slot=first)

    def chosen(self, slots: Sequence[int]) -> "SlotGolden":
        """These slots in this order, with sequence numbers that rise from the first one's."""
        manifest, frames = self.manifest, self.manifest.frames()
        parts, snrs = [self.tables_of(slot) for slot in slots], manifest.snr_db
        tables = {name: np.concatenate([part[name] for part in parts]) for name in self._by_slot}
        for name, table in tables.items():
            if (column := frames[name].columns.get("slot_sequence")) is not None:
                moves = slots[0] + np.arange(len(slots)) - slots
                table[:, column] += np.repeat(moves, [len(part[name]) for part in parts])
                table[:, column] %= 1 << frames[name].fields[column].format.width
        shapes = tuple(manifest.slots[slot] for slot in slots)
        excerpt = replace(
            manifest,
            vectors=sum(shape.vectors for shape in shapes),
            snr_db=tuple(snrs[slot % len(snrs)] for slot in slots) if snrs else (),
            slots=shapes,
        )
        return replace(self, manifest=excerpt, tables=tables | {MASK: self.tables[MASK]})

    def model_outputs(
        self, equalizer: Equalizer = readable
    ) -> tuple[dict[str, Ints], Counter[str]]:
        active = self.manifest.schedule.active_clusters
        slots = [slot_outputs(self.design, slot, active, equalizer) for slot in self.slots()]
        beats = {
            stream: np.concatenate([slot.beats[stream] for slot in slots])
            for stream in self.manifest.outputs
        }
        saturations: Counter[str] = Counter()
        for slot in slots:
            saturations.update(slot.saturations)
        return beats, saturations

    def run_model(self) -> tuple[Ints, Counter[str]]:
        beats, saturations = self.model_outputs()
        return beats["z"], saturations
