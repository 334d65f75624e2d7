"""Designs that share a plot, and the labels that tell them apart."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from lamafd._spec.design import Design, equalizer_of


@dataclass(frozen=True)
class Curve:
    label: str
    design: Design
    arithmetic: str = "float"


def system_name(design: Design) -> str:
    """As the paper writes it: "L-MMSE-FD"."""
    return f"{equalizer_of(design).title}-{design.architecture.upper()}"


def labels(designs: Sequence[Design]) -> list[str]:
    """Each design's system, with the settings in which the designs differ."""
    flattened = [_settings(design) for design in designs]
    keys = dict.fromkeys(key for settings in flattened for key in settings)
    differing = [key for key in keys if len({str(each.get(key)) for each in flattened}) > 1]
    return [
        " ".join([system_name(design), *(f"{key}={own[key]}" for key in differing if key in own)])
        for design, own in zip(designs, flattened, strict=True)
    ]


def _settings(design: Design) -> dict[str, object]:
    settings = dataclasses.asdict(design)
    formats = {f"formats.{name}": fmt for name, fmt in settings.pop("formats").items()}
    told_otherwise = ("equalizer", "architecture", "hardware", "vectors_per_channel")
    return formats | {
        key: value for key, value in settings.items() if key not in told_otherwise and value
    }
