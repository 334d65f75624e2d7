"""Designs that share a plot, and the labels that tell them apart."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lamafd._spec.design import Design, equalizer_of, explored_preset

_MOST_FORMATS_LISTED = 3


@dataclass(frozen=True)
class Curve:
    label: str
    design: Design
    arithmetic: str = "float"
    known_channel: bool = False  # a grid design's equalizer is told H and N0


def system_name(design: Design) -> str:
    """As the paper writes it: "L-MMSE-FD"."""
    return f"{equalizer_of(design).title}-{design.architecture.upper()}"


def labels(designs: Sequence[Design]) -> list[str]:
    """Each design's system, with the settings in which the designs differ."""
    tables = [design.formats for design in designs]
    names = [""] * len(designs)
    if formats_differ(designs):
        unnamed = [table for number, table in enumerate(tables) if table not in tables[:number]]
        names = [_formats_name(design, unnamed.index(design.formats)) for design in designs]
        tables = [{}] * len(designs)
    flattened = [_settings(*pair) for pair in zip(designs, tables, strict=True)]
    differing = _differing(flattened)
    return [
        " ".join([system_name(design), *(f"{key}={own[key]}" for key in differing if key in own)])
        + name
        for design, own, name in zip(designs, flattened, names, strict=True)
    ]


def title_of(designs: Sequence[Design]) -> str:
    """What the designs have in common."""
    described = [
        (
            f"{design.antennas}×{design.users}",
            f"C = {len(design.cluster_sizes)}",
            design.modulation.upper(),
            f"T = {design.iterations}" if any(equalizer_of(d).iterates for d in designs) else "",
        )
        for design in designs
    ]
    shared = [values[0] for values in zip(*described, strict=True) if len(set(values)) == 1]
    return ", ".join(filter(None, shared)) or "Several designs"


def formats_differ(designs: Sequence[Design]) -> bool:
    """In more signals than a label can list."""
    return len(_differing([design.formats for design in designs])) > _MOST_FORMATS_LISTED


def _differing(tables: Sequence[Mapping[str, object]]) -> list[str]:
    keys = dict.fromkeys(key for table in tables for key in table)
    return [key for key in keys if len({str(table.get(key)) for table in tables}) > 1]


def _formats_name(design: Design, number: int) -> str:
    if not design.formats:
        return ", default formats"
    preset = explored_preset(design)
    return f", {preset}'s formats" if preset else f", formats {number + 1}"


def _settings(design: Design, formats: Mapping[str, object]) -> dict[str, object]:
    told_otherwise = ("equalizer", "architecture", "formats", "hardware", "vectors_per_channel")
    settings = dataclasses.asdict(design).items()
    return {f"formats.{name}": fmt for name, fmt in formats.items()} | {
        key: value for key, value in settings if key not in told_otherwise and value
    }
