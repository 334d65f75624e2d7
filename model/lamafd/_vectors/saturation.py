"""What saturates in golden vectors, and whether that spoils them."""

from collections.abc import Iterable, Mapping

from lamafd._clipping import Clipping, faults
from lamafd._models import run_fastest
from lamafd._saturation import Summary, diagnose, summary
from lamafd._spec.uplink import Uplink
from lamafd._vectors.golden import Golden
from lamafd._vectors.manifest import Manifest
from lamafd._vectors.plan import Plan


def saturation_of_plan(plan: Plan, counts: Mapping[str, int]) -> Summary:
    """`counts` are the writer's. Unless they show a fault, the model need not run again."""
    manifest, design = plan.manifest, plan.manifest.design
    drawn = map(plan.channel, range(manifest.channels))
    if not faults(counts):
        return summary(Clipping(outputs=sum(int(each.live.sum()) for each in drawn)), None)
    return _of(manifest, (each.uplink(design, manifest.schedule.active_clusters) for each in drawn))


def saturation_of_stored(golden: Golden) -> Summary:
    """Their inputs are rounded already, so those that clipped then are not seen."""
    active = golden.manifest.schedule.active_clusters
    uplinks = (
        Uplink(each.h.value, each.y.value, each.n0.value[..., active[0]], each.modulation, active)
        for each in golden.batches()
    )
    return _of(golden.manifest, uplinks)


def _of(manifest: Manifest, uplinks: Iterable[Uplink]) -> Summary:
    design = manifest.design
    runs = (Clipping.of(design, uplink, run_fastest(design, uplink)) for uplink in uplinks)
    clipping = sum(runs, Clipping())
    # Corners have no SNR, and are meant to saturate.
    return summary(clipping, diagnose(design, clipping) if manifest.snr_db else None)
