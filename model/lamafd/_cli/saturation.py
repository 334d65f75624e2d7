"""What the commands say of saturation."""

from collections.abc import Iterable, Mapping
from typing import Any

from lamafd._cli.console import note, warn
from lamafd._clipping import Clipping, faults
from lamafd._errors import some
from lamafd._models import run_fastest
from lamafd._saturation import diagnose, flagged_outputs, summary
from lamafd._spec.design import Design
from lamafd._spec.uplink import Uplink
from lamafd._vectors.plan import Plan


def tell_of_plan(plan: Plan, saturations: Mapping[str, int]) -> dict[str, Any]:
    """`saturations` were counted as its vectors were written. Returns the object for JSON."""
    manifest, design = plan.manifest, plan.manifest.design
    if not faults(saturations):
        return summary(Clipping(manifest.vectors, manifest.vectors * design.users), None)
    active = manifest.schedule.active_clusters
    uplinks = (plan.channel(number).uplink(design, active) for number in range(manifest.channels))
    return tell_of_run(design, uplinks, on_purpose=not manifest.snr_db)


def tell_of_run(design: Design, uplinks: Iterable[Uplink], on_purpose: bool) -> dict[str, Any]:
    """Corners saturate `on_purpose`."""
    runs = (Clipping.of(design, uplink, run_fastest(design, uplink)) for uplink in uplinks)
    clipping = sum(runs, Clipping())
    diagnosis = None if on_purpose else diagnose(design, clipping)
    if diagnosis:
        warn(diagnosis.for_command())
    elif clipping.touched and not on_purpose:
        note(harmless(clipping.flagged, clipping.outputs, clipping.counts))
    return summary(clipping, diagnosis)


def harmless(flagged: int, outputs: int, signals: Iterable[str]) -> str:
    return (
        f"Some values of {some(signals)} clip, at little or no cost. "
        f"{flagged_outputs(flagged, outputs)}."
    )
