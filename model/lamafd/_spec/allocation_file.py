"""A slot's schedule as a TOML file, with the keys of `Allocation` and `Layer`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

from lamafd._errors import LamafdError, counted, unknown
from lamafd._spec.allocation import Allocation, Layer
from lamafd._spec.design import whole
from lamafd._spec.design_file import read_toml
from lamafd._spec.dmrs import checked_timing

SCHEDULE_FORMAT_VERSION = 1
_MOST_LAYERS = 12  # the ports of DM-RS type 2
_TIMING = {"slot": 0, "spacing_khz": 30, "first_crb": 0}
_SLOT_KEYS = [*_TIMING, "allocation"]
_LAYER_KEYS = [each.name for each in fields(Layer)]
_ALLOCATION_KEYS = [each.name for each in fields(Allocation)] + _LAYER_KEYS
_ALSO_SPELT = {"allocations": "allocation", "layer": "layers", "ports": "port"}
_EXAMPLES = {
    "layers": "layers = 2 for the ports 0 and 1, or port = [2, 3]",
    "prbs": "prbs = 24",
    "dmrs_symbols": "dmrs_symbols = [2, 11]",
    "port": "port = 0",
    "modulation": 'modulation = "16qam"',
}
# As TS 38.331, FAPI, MATLAB and Sionna spell them, without underscores. Group and sequence hopping
# exist only with transform precoding.
_NOT_OFFERED = {
    "transform_precoding": "transformprecod|dfts|scfdma|waveform|(group|seq|sequence)hop",
    "frequency_hopping": "hopping|freqhop|secondhop",
    "ptrs": "ptrs|phasetracking",
}
_OFF = {"false", "0", "off", "no", "none", "neither", "disable", "disabled", "cpofdm", "ofdm"}


@dataclass(frozen=True)
class SlotSchedule:
    allocations: list[Allocation]
    slot: int
    spacing_khz: int
    first_crb: int


@contextmanager
def errors_in(place: object) -> Iterator[None]:
    try:
        yield
    except LamafdError as error:
        raise LamafdError(f"{place}: {error}") from None


def read_schedule(path: Path) -> SlotSchedule:
    example = 'slot = 7, dmrs_symbols = [2, 11] and modulation = "qpsk"'
    settings = read_toml(path, SCHEDULE_FORMAT_VERSION, example)
    with errors_in(path):
        settings = _known(settings, _SLOT_KEYS)
        tables = _tables(settings.pop("allocation", None))
        if not tables:
            raise LamafdError(
                "there is no allocation. Start each with the line [[allocation]], and give its "
                "prbs, dmrs_symbols, layers and modulation below that."
            )
    allocations = []
    for number, table in enumerate(tables):
        with errors_in(f"{path}, allocation {number}"):
            allocations.append(_allocation(table))
    with errors_in(path):
        return SlotSchedule(allocations, *checked_timing(**_TIMING | settings))


def _tables(value: object) -> list[dict[str, Any]] | None:
    listed: list[Any] = value if isinstance(value, list) else [value]
    return listed if all(isinstance(each, dict) for each in listed) else None


def _allocation(table: Mapping[str, Any]) -> Allocation:
    """A layer's key in the allocation itself holds for every layer that does not set it."""
    own = _known(table, _ALLOCATION_KEYS)
    shared = {key: own.pop(key) for key in _LAYER_KEYS if key in own}
    if "port" in shared:
        own.setdefault("layers", {})
    _require(Allocation, own)
    if not (tables := _tables(own["layers"])):
        tables = [{"port": _counted_ports(own["layers"], shared.get("port"))}]
    layers = []
    for each in tables:
        settings = shared | _known(each, _LAYER_KEYS)
        _require(Layer, settings)
        ports = settings.pop("port")
        layers += [Layer(port, **settings) for port in _listed(ports)]
    own["layers"] = layers
    return Allocation(**own)


def _listed(ports: Any) -> list[Any]:
    return ports if isinstance(ports, list) and ports else [ports]


def _counted_ports(layers: object, ports: object) -> list[Any]:
    if not isinstance(layers, int):
        raise LamafdError(
            f"layers is {layers!r}. Write {_EXAMPLES['layers']}, or a list of tables such as "
            'layers = [{port = 0, modulation = "qpsk"}].'
        )
    count = whole("layers", layers, 1, _MOST_LAYERS)
    if ports is not None and len(_listed(ports)) != count:
        raise LamafdError(
            f"layers is {count}, but port names {counted(len(_listed(ports)), 'port')}. List a "
            "port for each layer, or leave one of the two keys out."
        )
    return list(range(count)) if ports is None else _listed(ports)


def _require(kind: type, settings: Mapping[str, Any]) -> None:
    for each in fields(kind):
        if each.default is MISSING and each.name not in settings:
            raise LamafdError(f"{each.name} is missing. Add it, as in {_EXAMPLES[each.name]}.")


def _known(table: Mapping[str, Any], keys: list[str]) -> dict[str, Any]:
    """Under the usual names, and without the features that are turned off."""
    known: dict[str, Any] = {}
    for written, value in table.items():
        key = _ALSO_SPELT.get(written, written)
        if key in known:
            raise LamafdError(f"{key} is there in the singular and in the plural. Use only {key}.")
        if key in keys:
            known[key] = value
        elif not _is_turned_off(key, value):
            raise _misplaced(key, keys)
    return known


def _is_turned_off(key: str, value: object) -> bool:
    """Whether it is a feature that the receiver does not offer. One that is on is refused."""
    for feature, spellings in _NOT_OFFERED.items():
        if re.search(spellings, re.sub(r"[_ ]", "", key)):
            if re.sub(r"[-_ ]", "", str(value).lower()) not in _OFF:
                with errors_in(f"{key} is set"):
                    Allocation((), 0, (), **{feature: True})  # type: ignore[arg-type]
            return True
    return False


def _misplaced(key: str, keys: list[str]) -> LamafdError:
    if key in (*_TIMING, "format_version"):
        return LamafdError(f"{key} holds for the whole slot. Move it above the first allocation.")
    if key in _ALLOCATION_KEYS:
        above = ", above its layers' tables" * (keys == _LAYER_KEYS)
        return LamafdError(f"{key} belongs to an allocation. Move it under [[allocation]]{above}.")
    if key in ("antennas", "users", "clusters"):
        return LamafdError(f"{key} is a design's key. The order is DESIGN GRID SCHEDULE.")
    return unknown("key", key, keys)
