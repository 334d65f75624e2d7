"""What golden vectors of whole slots are to be made of: their manifest, and each slot."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lamafd._arrays import Complexes, Ints
from lamafd._caller import option
from lamafd._channels import slot_corners
from lamafd._channels.scheduler import FixedSchedule
from lamafd._channels.schedules import random_schedule, random_slot
from lamafd._channels.slots import Slot, SlotModel
from lamafd._errors import LamafdError
from lamafd._receive import receive_slot
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.allocation import Allocation
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import LAST_CRB, slots_in_frame
from lamafd._spec.schedule import Schedule
from lamafd._spec.tags import MOST_ALLOCATIONS
from lamafd._studies.analysis import snr_for_ser
from lamafd._vectors.manifest import SlotManifest, SlotShape
from lamafd._vectors.slot_beats import SlotInputs

EVERY_KIND = "schedules of every kind"
_LEVELS_DB = (-18, 12)  # above the nominal level
_MOST_SLOTS = 100_000
_SNR_RANGE_DB = 100


@dataclass(frozen=True)
class Length:
    """Whole slots: at least so many, with at least so many data elements."""

    slots: int = 1
    vectors: int = 1


@dataclass(frozen=True)
class SlotStimulus:
    inputs: SlotInputs
    # By allocation, (N, L, bits) in the codeword's order. None where nobody knows what was sent.
    bits: Sequence[Ints] | None = None


@dataclass(frozen=True)
class SlotPlan:
    manifest: SlotManifest
    slot: Callable[[int], SlotStimulus]  # by its number. Each has its own seed


def plan_slots(
    design: Design,
    model: SlotModel,
    schedule: Schedule,
    length: Length,
    seed: int,
    snr_db: Sequence[float] = (),
    every_kind: bool = False,
) -> SlotPlan:
    """With `every_kind`, each slot has its own schedule, width, numbers and level.

    The model's own schedule then only sets the most PRBs.
    """
    snr_db = tuple(snr_db) or (snr_for_ser(design, 1e-2),)
    n0, most = noise_power(design, snr_db), model.scheduler.prbs

    def own_model(number: int) -> tuple[SlotModel, float]:
        if not every_kind:
            return model, 0
        rng = np.random.default_rng([seed, number])
        prbs = most if number == 0 else int(rng.integers(1, most + 1))
        own = replace(
            model,
            scheduler=FixedSchedule(tuple(random_schedule(design, rng, prbs)), prbs),
            first_slot=int(rng.integers(slots_in_frame(model.spacing_khz))),
            first_crb=int(rng.integers(LAST_CRB + 1)),
        )
        return own, rng.uniform(*_LEVELS_DB)

    def shape(number: int) -> SlotShape:
        own = own_model(number)[0]
        return _shape(own.schedule([seed], number), own.scheduler.prbs)

    def draw(number: int) -> SlotStimulus:
        own, level_db = own_model(number)
        slot = own.draw([seed], number, n0[number % len(n0)])
        return _stimulus(slot, slot.words(level_db), number)

    words = model.description
    if every_kind:
        words = words.replace(model.scheduler.description, f"{EVERY_KIND} in up to {most} PRBs")
    return SlotPlan(_manifest(design, seed, snr_db, words, schedule, shape, length), draw)


def plan_slot_corners(
    design: Design, schedule: Schedule, length: Length | None, seed: int
) -> SlotPlan:
    """Without a length, each corner comes once."""

    def started(number: int) -> tuple[np.random.Generator, list[Allocation], int]:
        rng = np.random.default_rng([seed, number])
        return rng, *slot_corners.corner_schedule(design, rng, number)

    def draw(number: int) -> SlotStimulus:
        rng, allocations, prbs = started(number)
        slot, words = random_slot(design, rng, prbs, allocations)
        return _stimulus(slot, slot_corners.corner_words(design, rng, number, words), number)

    def shape(number: int) -> SlotShape:
        return _shape(*started(number)[1:])

    length = length or Length(len(slot_corners.KINDS))
    words = slot_corners.DESCRIPTION
    return SlotPlan(_manifest(design, seed, (), words, schedule, shape, length), draw)


def plan_captured_slot(
    design: Design, slot: SlotInputs, source: str, schedule: Schedule, length: Length, seed: int
) -> SlotPlan:
    """The slot comes again and again, if more is asked for than it holds."""
    active = schedule.active_clusters
    found = receive_slot(design, slot.words, slot.pilots, slot.spacing_khz, "float", active)
    column = np.mean([np.sum(np.abs(each.channel) ** 2, axis=-2).mean() for each in found])
    noise = np.mean([each.noise.mean() for each in found])
    snr_db = 10 * math.log10(max(core_of(design).beta * column, 1e-30) / max(noise, 1e-30))
    snrs = (round(min(max(snr_db, -_SNR_RANGE_DB), _SNR_RANGE_DB), 2),)
    shape = _shape(slot.allocations, slot.prbs)
    manifest = _manifest(design, seed, snrs, source, schedule, lambda _: shape, length)
    return SlotPlan(manifest, lambda number: SlotStimulus(replace(slot, sequence=number)))


def _shape(allocations: Sequence[Allocation], prbs: int) -> SlotShape:
    if len(allocations) > MOST_ALLOCATIONS:
        raise LamafdError(
            f"the schedule has {len(allocations)} allocations, and the hardware takes "
            f"{MOST_ALLOCATIONS} in a slot. Leave some out."
        )
    return SlotShape.of(allocations, prbs)


def _stimulus(slot: Slot, words: Complexes, sequence: int) -> SlotStimulus:
    timing = (slot.number, slot.spacing_khz, slot.first_crb)
    inputs = SlotInputs(words, slot.allocations, sequence, *timing)
    return SlotStimulus(inputs, [each.bits for each in slot.sent])


def _manifest(
    design: Design,
    seed: int,
    snr_db: tuple[float, ...],
    description: str,
    schedule: Schedule,
    shape: Callable[[int], SlotShape],
    length: Length,
) -> SlotManifest:
    slots, vectors = list[SlotShape](), 0
    while len(slots) < length.slots or vectors < length.vectors:
        slots.append(shape(len(slots)))
        vectors += slots[-1].vectors
        if max(length.slots, length.vectors * len(slots) // max(vectors, 1)) > _MOST_SLOTS:
            raise LamafdError(
                f"these would be more than {_MOST_SLOTS:,} slots. Lower {option('slots')} or "
                f"{option('vectors')}."
            )
    return SlotManifest(design, seed, vectors, snr_db, description, False, schedule, tuple(slots))
