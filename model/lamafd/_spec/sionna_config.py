"""Reads Sionna's `PUSCHConfig` objects by their attributes, so Sionna need not be installed."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from lamafd._errors import LamafdError
from lamafd._spec.constellation import BITS_PER_SYMBOL

Arguments = dict[str, Any]

_MODULATIONS = {bits: name for name, bits in BITS_PER_SYMBOL.items()}
_SHARED = (
    "carrier.subcarrier_spacing",
    "carrier.slot_number",
    "carrier.n_start_grid",
    "n_start_bwp",
    "num_resource_blocks",
    "symbol_allocation",
    "dmrs.config_type",
    "dmrs.length",
    "dmrs.num_cdm_groups_without_data",
    "dmrs_symbol_indices",
)


def read_configs(configs: object) -> tuple[list[Arguments], Arguments]:
    """The arguments of each `Layer`, and the other arguments of their `Allocation`."""
    several = isinstance(configs, Iterable) and not isinstance(configs, str)
    given: list[Any] = list(configs) if several else [configs]  # type: ignore[call-overload]
    if not given:
        raise LamafdError("configs is empty. Give Sionna's PUSCHConfig of each transmitter.")
    layers: list[Arguments] = []
    for number, config in enumerate(given):
        _check(number, config, given[0])
        for layer in _layers(number, config):
            if any(layer["port"] == other["port"] for other in layers):
                raise LamafdError(
                    f"config {number} uses DM-RS port {layer['port']} a second time. Give each "
                    "layer its own, in dmrs.dmrs_port_set. An empty set means the ports from 0 on."
                )
            layers.append(layer)
    first = given[0]
    start, length = first.symbol_allocation
    # Sionna's grid holds only the allocation's PRBs, so first_prb stays 0.
    return layers, {
        "prbs": first.num_resource_blocks,
        "dmrs_symbols": first.dmrs_symbol_indices,
        "symbols": range(start, start + length),
        "dmrs_type": first.dmrs.config_type,
        "dmrs_length": first.dmrs.length,
        "cdm_groups": first.dmrs.num_cdm_groups_without_data,
        "transform_precoding": any(each.transform_precoding for each in given),
        "frequency_hopping": any(each.frequency_hopping != "neither" for each in given),
    }


def _check(number: int, config: Any, first: Any) -> None:
    if not all(hasattr(config, name) for name in ("carrier", "dmrs", "tb", "check_config")):
        raise LamafdError(
            f"config {number} is a {type(config).__name__}. Give Sionna's PUSCHConfig of each "
            "transmitter."
        )
    try:
        config.check_config()  # Sionna's setters check each attribute only on its own
    except (ValueError, AssertionError, NotImplementedError) as error:
        raise LamafdError(f"Sionna refuses config {number}: {error}") from None
    if config.carrier.cyclic_prefix != "normal":
        raise LamafdError(
            f"config {number} has the extended cyclic prefix, which the receiver does not offer. "
            'Set carrier.cyclic_prefix to "normal".'
        )
    for name in _SHARED:
        own, shared = attrgetter(name)(config), attrgetter(name)(first)
        if own != shared:
            raise LamafdError(
                f"config {number} has {name} = {own}, but config 0 has {shared}. The layers of an "
                "allocation share their slot, PRBs, symbols and DM-RS pattern. Make these equal, "
                "or make an allocation of each config."
            )


def _layers(number: int, config: Any) -> list[Arguments]:
    """Codebook precoding acts on pilots and data alike, so it is just a part of the channel."""
    dmrs, bits = config.dmrs, int(config.tb.num_bits_per_symbol)
    if bits not in _MODULATIONS:
        raise LamafdError(
            f"config {number} has the modulation order {bits}, which the receiver does not offer. "
            "Choose a tb.mcs_index from QPSK to 256-QAM."
        )
    identity = config.carrier.n_cell_id if dmrs.n_id is None else dmrs.n_id[dmrs.n_scid]
    alike = {"modulation": _MODULATIONS[bits], "scrambling_id": identity, "n_scid": dmrs.n_scid}
    return [{"port": port, **alike} for port in dmrs.dmrs_port_set or range(config.num_layers)]
