"""What saturates in golden vectors, and whether that spoils them."""

from collections.abc import Iterable, Mapping

from lamafd._clipping import Clipping, faults
from lamafd._models import run_fastest
from lamafd._saturation import Summary, diagnose, summary
from lamafd._spec.uplink import Uplink
from lamafd._vectors.golden import Golden
from lamafd._vectors.manifest import Manifest, SlotManifest
from lamafd._vectors.plan import Plan
from lamafd._vectors.slot_beats import SlotInputs
from lamafd._vectors.slot_golden import SlotGolden
from lamafd._vectors.slot_outputs import estimated
from lamafd._vectors.slot_plan import SlotPlan


def saturation_of_plan(plan: Plan | SlotPlan, counts: Mapping[str, int]) -> Summary:
    """`counts` are the writer's. Unless they show a fault, the model need not run again."""
    manifest, design = plan.manifest, plan.manifest.design
    if isinstance(plan, SlotPlan):
        slots = (plan.slot(number).inputs for number in range(manifest.channels))
        return _of_slots(plan.manifest, slots, counts)
    drawn = map(plan.channel, range(manifest.channels))
    if not faults(counts):
        return summary(Clipping(outputs=sum(int(each.live.sum()) for each in drawn)), None)
    return _of(manifest, (each.uplink(design, manifest.schedule.active_clusters) for each in drawn))


def saturation_of_stored(golden: Golden, counts: Mapping[str, int]) -> Summary:
    """Their inputs are rounded already, so those that clipped then are not seen."""
    if isinstance(golden, SlotGolden):
        return _of_slots(golden.manifest, golden.slots(), counts)
    active = golden.manifest.schedule.active_clusters
    uplinks = (
        Uplink(each.h.value, each.y.value, each.n0.value[..., active[0]], each.modulation, active)
        for each in golden.batches()
    )
    return _of(golden.manifest, uplinks)


def _of_slots(
    manifest: SlotManifest, slots: Iterable[SlotInputs], counts: Mapping[str, int]
) -> Summary:
    if not faults(counts):
        outputs = sum(a.vectors * a.layers for slot in manifest.slots for a in slot.allocations)
        return summary(Clipping(outputs=outputs), None)
    active = manifest.schedule.active_clusters
    fronts = (front for slot in slots for front, _ in estimated(manifest.design, slot, active))
    return _of(manifest, (front.uplink for front in fronts))


def _of(manifest: Manifest, uplinks: Iterable[Uplink]) -> Summary:
    design = manifest.design
    runs = (Clipping.of(design, uplink, run_fastest(design, uplink)) for uplink in uplinks)
    clipping = sum(runs, Clipping())
    # Corners have no SNR, and are meant to saturate.
    return summary(clipping, diagnose(design, clipping) if manifest.snr_db else None)
