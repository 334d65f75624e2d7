"""Where a design's settings come from: presets, TOML files and KEY=VALUE assignments."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lamafd._errors import LamafdError, unknown
from lamafd._spec.text import read_text

DESIGN_FORMAT_VERSION = 1

_MASSIVE = {"antennas": 128, "users": 8, "clusters": 4}
PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {"equalizer": "lama", "vectors_per_channel": 1},
    "tiny": {"antennas": 8, "users": 2, "clusters": 2, "iterations": 2, "vectors_per_channel": 2},
    "fpga2017": {**_MASSIVE, "equalizer": "lama", "iterations": 3, "vectors_per_channel": 1},
    "nr40": {**_MASSIVE, "modulation": "64qam", "iterations": 5},
}


def read_settings(source: str | Path) -> dict[str, Any]:
    """The settings of a preset or a design file."""
    if isinstance(source, str) and source in PRESETS:
        return dict(PRESETS[source])
    path = Path(source)
    if not path.exists() and not path.suffix:
        raise LamafdError(f"{unknown('preset', str(source), PRESETS)} Or give a TOML file's path.")
    try:
        settings = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise LamafdError(
            f"{path} is not valid TOML: {error}. Write key = value, with words in quotes."
        ) from None
    check_version(path, settings.pop("format_version", 1), DESIGN_FORMAT_VERSION)
    return settings


def check_version(path: Path, version: object, newest: int) -> None:
    if type(version) is not int or not 1 <= version <= newest:
        raise LamafdError(
            f"{path} has format_version {version!r}, and this lamafd reads up to {newest}. "
            "Upgrade lamafd."
        )


def assigned(settings: dict[str, Any], assignments: Iterable[str]) -> dict[str, Any]:
    """Applies KEY=VALUE texts. A value is TOML or a bare word; a dot reaches into a table."""
    settings = dict(settings)
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise LamafdError(f"--set {assignment!r} is not KEY=VALUE. Example: --set users=8")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            value = text
        table, dot, entry = key.partition(".")
        if dot:
            entries = settings.get(table)
            value = {**(entries if isinstance(entries, dict) else {}), entry: value}
        settings[table] = value
    return settings
