"""A slot's schedule as the beats of a cluster's port `schedule`."""

import math
from collections.abc import Sequence

from lamafd._spec.allocation import Allocation, Layer
from lamafd._spec.constellation import BITS_PER_SYMBOL
from lamafd._spec.design import Design, core_of
from lamafd._spec.dmrs import given_step
from lamafd._spec.receiver.numbers import SLOT_SEQUENCE, most_layers
from lamafd._spec.receiver.slot import GRANT

Grant = dict[str, int | list[int]]  # raw integers, by the names of GRANT's fields


def grants(
    design: Design,
    allocations: Sequence[Allocation],
    sequence: int,
    grid_prbs: int,
    slot: int = 0,
    spacing_khz: int = 30,
    first_crb: int = 0,
) -> list[Grant]:
    """`sequence` counts the slots that the core has been given. An empty slot has one grant."""
    nothing: Grant = {
        field.name: [0] * field.length.count(design) if field.length else 0
        for field in GRANT.fields
    }
    shared = nothing | {
        "slot_sequence": sequence % (1 << SLOT_SEQUENCE.format(design).width),
        "slot": slot,
        "first_crb": first_crb,
        "grid_prbs": grid_prbs,
    }
    beats = [shared | _fields(design, each, spacing_khz) for each in allocations] or [shared]
    beats[-1]["last"] = 1
    return beats


def _fields(design: Design, allocation: Allocation, spacing_khz: int) -> Grant:
    layers, step = allocation.layers, core_of(design).formats["phase_step"]
    idle = [0] * (most_layers(core_of(design)) - len(layers))

    def raw_step(layer: Layer) -> int:
        raw = math.floor(given_step(layer, spacing_khz) / step.lsb + 0.5)
        return min(max(raw, step.min_raw), step.max_raw)

    return {
        "first_prb": allocation.first_prb,
        "prbs": allocation.prbs,
        "first_symbol": allocation.symbols[0],
        "last_symbol": allocation.symbols[-1],
        "dmrs_symbols": sum(1 << symbol for symbol in allocation.dmrs_symbols),
        "type_2": allocation.dmrs_type - 1,
        "double_symbols": allocation.dmrs_length - 1,
        "cdm_groups": allocation.cdm_groups,
        "layers": len(layers),
        "ports": [layer.port for layer in layers] + idle,
        "modulations": [BITS_PER_SYMBOL[layer.modulation] // 2 - 1 for layer in layers] + idle,
        "scrambling_ids": [layer.scrambling_id for layer in layers] + idle,
        "n_scids": [layer.n_scid for layer in layers] + idle,
        "frequency_steps": [*map(raw_step, layers), *idle],
    }
