"""What the commands say of saturation: a warning if it spoils the result, and else a note."""

from collections.abc import Sequence

from lamafd._cli.console import note, warn
from lamafd._errors import some
from lamafd._saturation import Diagnosis, Summary, flagged_outputs
from lamafd._studies.error_rate import Point


def tell_of_saturation(runs: Sequence[Summary], prefix: str = "") -> None:
    """Of one design's runs."""
    if spoilt := [run for run in runs if run["spoilt"]]:
        warn(prefix + Diagnosis.joint(spoilt).for_command())
    elif signals := dict.fromkeys(name for run in runs for name in run["clipped"]):
        flagged, outputs = (sum(run[key] for run in runs) for key in ("flagged", "outputs"))
        note(
            f"{prefix}{flagged_outputs(flagged, outputs)}, and some values of {some(signals)} "
            "clip. It costs little or nothing."
        )


def tell_of_curve(label: str, points: Sequence[Point]) -> None:
    spoilt = [f"{point.snr_db:g}" for point in points if point.saturation["spoilt"]]
    prefix = f"{label}, at {some(spoilt)} dB: " if spoilt else f"{label}: "
    tell_of_saturation([point.saturation for point in points], prefix)
