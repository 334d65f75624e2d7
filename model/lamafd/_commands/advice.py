"""What the functions warn of: the limits of a prediction, and saturation."""

from collections.abc import Mapping, Sequence

from lamafd._caller import caller
from lamafd._errors import some
from lamafd._saturation import Diagnosis, Summary, flagged_outputs
from lamafd._spec.design import Design
from lamafd._studies.analysis import error_floor


def warn_of_floor(design: Design, prefix: str = "") -> None:
    if floor := error_floor(design):
        caller().listener.warn(prefix + floor)


def warn_of_limits(designs: Mapping[str, Design]) -> None:
    for label, design in designs.items():
        warn_of_floor(design, f"{label}: " if len(designs) > 1 else "")
    if any(design.damping < 1 for design in designs.values()):
        caller().listener.warn(
            "the state evolution does not model damping, so its prediction is for none."
        )


def tell_of_saturation(runs: Sequence[Summary], prefix: str = "") -> None:
    """Of one design's runs: a warning if it spoils the result, and else a note."""
    listener = caller().saturation
    if spoilt := [run for run in runs if run["spoilt"]]:
        listener.warn(f"{prefix}{Diagnosis.joint(spoilt)}")
    elif signals := dict.fromkeys(name for run in runs for name in run["clipped"]):
        flagged, outputs = (sum(run[key] for run in runs) for key in ("flagged", "outputs"))
        listener.note(
            f"{prefix}{flagged_outputs(flagged, outputs)}, and some values of {some(signals)} "
            "clip. It costs little or nothing."
        )
