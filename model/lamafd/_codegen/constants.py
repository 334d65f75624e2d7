"""Every constant and table of a design, as the templates of the RTL and the kernel take them."""

from dataclasses import asdict

from lamafd._bittrue import tables
from lamafd._codegen.block_constants import BY_ANTENNAS, block_constants
from lamafd._codegen.structs import struct_values
from lamafd._codegen.table import Table
from lamafd._spec.chain import blocks_of
from lamafd._spec.compact import layout
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.frames import z_frame, z_places
from lamafd._spec.front_blocks import one_bank_antennas
from lamafd._spec.link import (
    GIVE_UP_CYCLES,
    LONGEST_REPEAT,
    Link,
    antennas_width,
    position_width,
    positions_may_alias,
)
from lamafd._spec.receiver.numbers import measured_prbs, most_antenna_beats, most_layers
from lamafd._spec.receiver.slot import SCHEDULE_PATIENCE
from lamafd._spec.signals import LLR_CONSTANT, llr_sum
from lamafd._spec.tags import CHANNEL_COUNT_WIDTH, sequence_width, tag_width
from lamafd._spec.workload import has_wide_products

# Generous bounds. A place is a PRB of one layer, at the antennas of one beat.
_PRBS_UNDER_WAY, _MOST_PLACE_CYCLES, _MOST_LAYER_CYCLES = 8, 128, 2048


def summary(design: Design) -> str:
    core = core_of(design)
    damping = f", damping {design.damping:g}" if tables.damping(design) else ""
    return (
        f"{design.antennas}x{design.users}, C = {len(design.cluster_sizes)}, "
        f"{design.modulation.upper()}, {design.equalizer}{', PD' * core.pd}"
        + f", T = {core.stages}{damping}" * equalizer_of(design).staged
        + ", compact link" * core.compact
    )


def patience(design: Design) -> int:
    """More cycles than a working core, however folded, stays silent on all its ports."""
    core = core_of(design)
    if not core.grid:
        return _equalizers_patience(design)
    # Nothing leaves while an allocation is measured, and its first PRBs are filtered.
    places = most_antenna_beats(core) * max(
        layers * (len(measured_prbs(design.prbs, layers, antennas)) + _PRBS_UNDER_WAY)
        for layers in range(1, most_layers(core) + 1)
        for antennas in design.cluster_sizes
    )
    measuring = _MOST_PLACE_CYCLES * places + _MOST_LAYER_CYCLES * most_layers(core)
    return SCHEDULE_PATIENCE + measuring + 2 * _equalizers_patience(design)


def _equalizers_patience(design: Design) -> int:
    sweeps = equalizer_of(design).sweeps(core_of(design)) + 2 * core_of(design).compact
    return 500 + max(design.cluster_sizes) * design.users + sweeps * (design.users**2 + 64)


def cluster_constants(design: Design, antennas: int) -> dict[str, int]:
    """The parameters of the blocks that have this many antennas behind them."""
    names = {name for block in blocks_of(design) for name in block.constants} - {"antennas"}
    values = {name: int(BY_ANTENNAS[name](design, antennas).raw) for name in sorted(names)}
    return {"antennas": antennas, **values}


def design_constants(design: Design) -> dict[str, object]:
    core = core_of(design)
    link, own = Link.of(design), block_constants(design)
    return {
        "summary": summary(design),
        "sizes": {
            "users": design.users,
            "clusters": len(design.cluster_sizes),
            "iterations": core.stages,
            "modulation": core.constellation.code,
            **asdict(core.parallelism),
            "one_bank_antennas": one_bank_antennas(core),
            "link_lanes": link.lanes,
            "lanes_per_user": link.lanes_per_user,
            "user_beats": core.user_beats,
            "link_beats": core.link_beats,
            "llrs": core.constellation.bits,
            "llrs_per_beat": core.constellation.bits * core.parallelism.users_per_beat,
            "give_up_cycles": GIVE_UP_CYCLES,
            "longest_repeat": LONGEST_REPEAT,
            "slot_channel_bits": CHANNEL_COUNT_WIDTH * core.grid,
            **own.sizes,
        },
        "switches": {
            "tracked": core.tracked,
            "pd": core.pd,
            "grid": core.grid,
            "compact": core.compact,
            "winograd": core.winograd,
            "wide_products": has_wide_products(design),
            "aliasing": positions_may_alias(design),
            "damped": bool(tables.damping(design)),
            **own.switches,
        },
        "widths": {
            "tag": tag_width(core),
            "sequence": sequence_width(core),
            "position": position_width(design),
            "correction": core.correction_width,
            "link_lane": link.lane_width,
            "antennas": antennas_width(design),
        },
        "patience": patience(design),
        "tail": _equalizers_patience(design),
        "formats": {
            **core.formats,
            **own.formats,
            "llr_constant": LLR_CONSTANT,
            "llr_sum": llr_sum(core.formats, len(core.equalizer_sizes)),
        },
        "values": own.values,
        "tables": _shared_tables(design) | own.tables,
        "clusters": [cluster_constants(design, size) for size in design.cluster_sizes],
        "layouts": {
            name: layout(design, name == "sum") for name in ("link", "sum") if core.compact
        },
        "z": z_frame(design),
        "z_places": z_places(design),
        **struct_values(design),
    }


def _shared_tables(design: Design) -> dict[str, Table]:
    evidence_scale, spacing_scale = tables.llr_constants(design)
    return {
        "reciprocal": Table.of(tables.reciprocal_table(design)),
        "evidence_scale": Table.of(evidence_scale),
        "spacing_scale": Table.of(spacing_scale),
    }
