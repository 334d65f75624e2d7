"""Where a design's settings come from: presets, TOML files and KEY=VALUE assignments."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lamafd._errors import LamafdError, unknown
from lamafd._spec.parallelism import KNOBS
from lamafd._spec.presets import PRESETS
from lamafd._spec.signals import SIGNALS
from lamafd._spec.text import read_text

DESIGN_FORMAT_VERSION = 1
_TABLES = {"formats": tuple(SIGNALS), "hardware": tuple(KNOBS)}
_SYMBOLS = {"b": "antennas", "u": "users", "c": "clusters", "t": "iterations"}

# What word processors and web pages make of spaces, quotes and minus signs.
_TYPOGRAPHY = str.maketrans("\u00a0\u201c\u201d\u201e\u2018\u2019\u2212", ' """\'\'-')


def read_settings(source: str | Path) -> dict[str, Any]:
    """The settings of a preset or a design file."""
    if isinstance(source, str) and source.lower() in PRESETS:
        return dict(PRESETS[source.lower()])
    path = Path(source)
    if not path.exists() and not path.suffix:
        raise LamafdError(f"{unknown('preset', str(source), PRESETS)} Or give a TOML file's path.")
    example = 'users = 8, damping = 0.75 and modulation = "qpsk"'
    return read_toml(path, DESIGN_FORMAT_VERSION, example)


def read_toml(path: Path, newest_version: int, example: str) -> dict[str, Any]:
    """With keys in lower case, and without its format_version. `example` has some valid lines."""
    text = read_text(path).translate(_TYPOGRAPHY)
    try:
        settings: dict[str, Any] = _in_lower_case(path, tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.strip().split("\n")[-1]
        remedy = f"Write lines such as {example}"
        if re.search("overwrite|twice", str(error)):
            remedy = "It is there twice: remove one"
        raise LamafdError(
            f"{path} is not valid TOML: {error}, in {line.strip()[:60]!r}. {remedy}."
        ) from None
    check_version(path, settings.pop("format_version", 1), newest_version)
    return settings


def _plain_key(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _in_lower_case(path: Path, table: Any) -> Any:
    if not isinstance(table, dict):
        return [_in_lower_case(path, each) for each in table] if isinstance(table, list) else table
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if _plain_key(key) in lowered:
            raise LamafdError(f"{path} sets {_plain_key(key)} twice, also as {key}. Remove one.")
        lowered[_plain_key(key)] = _in_lower_case(path, value)
    return lowered


def check_keys(settings: Mapping[str, Any], keys: Sequence[str]) -> None:
    """A key in the wrong table is told where it belongs. The tables check their other entries."""
    for key in settings:
        if key in keys:
            continue
        if key in _SYMBOLS:
            raise LamafdError(f"unknown key {key!r}. The paper's {key.upper()} is {_SYMBOLS[key]}.")
        if homes := [table for table, entries in _TABLES.items() if key in entries]:
            raise LamafdError(f"{key} belongs in [{homes[0]}]. Write {homes[0]}.{key} = VALUE.")
        raise unknown("key", key, keys)
    for table in _TABLES:
        entries = settings.get(table)
        if isinstance(entries, dict) and (strays := [key for key in entries if key in keys]):
            raise LamafdError(f"{strays[0]} is under [{table}]. Move it above the first table.")


def check_version(path: Path, version: object, newest: int) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise LamafdError(
            f"{path} has format_version {version!r}. Write the number that it was saved with, "
            f"such as {newest}."
        )
    if version not in range(1, newest + 1):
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
        except (tomllib.TOMLDecodeError, RecursionError):
            value = text
        table, dot, entry = _plain_key(key).partition(".")
        if dot:
            entries = settings.get(table)
            value = {**(entries if isinstance(entries, dict) else {}), entry: value}
        settings[table] = value
    return settings
