"""The constants that only some equalizers' blocks need. A design gets those of its own blocks."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from lamafd._bittrue import compact, inverse_tables, tables
from lamafd._bittrue.fixed import Fixed
from lamafd._codegen.receiver import (
    filtering,
    measuring,
    noise,
    pilots,
    root,
    shared,
    slot,
    whitening,
)
from lamafd._codegen.table import BlockConstants, Table
from lamafd._spec.chain import blocks_of
from lamafd._spec.compact import CRC_WIDTH, layout
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.inverse_blocks import per_backward_product, per_forward_product
from lamafd._spec.inverse_parallelism import STEP_LATENCY
from lamafd._spec.lama_blocks import per_sweep_product
from lamafd._spec.link import antennas_width
from lamafd._spec.signals import COARSE_OCTAVES, DAMPING, least_scale, step_fraction_bits


def _nominal_table(design: Design, constants: BlockConstants) -> None:
    antennas = np.maximum(np.arange(1 << antennas_width(design)), 1)
    gain, w = tables.nominal_gain(design, antennas), tables.nominal_w(design, antennas)
    constants.tables["nominal"] = Table.of(gain, w)


def _entry_lanes(design: Design, constants: BlockConstants) -> None:
    """An equalizer that inverts G has its own, among the sizes of the inverse."""
    if not equalizer_of(design).inverts:
        constants.sizes["entry_lanes"] = core_of(design).parallelism.normalise_lanes


def _sweep(design: Design, constants: BlockConstants) -> None:
    constants.switches["sweep_gauss"] = per_sweep_product(core_of(design)) == 3


def posterior_tables(design: Design, constants: BlockConstants) -> None:
    mean, var = tables.denoiser_tables(design)
    constants.sizes["log_rho_offset"] = tables.LOG_RHO_OFFSET
    constants.tables |= {"mean": Table.of(mean), "var": Table.of(var)}


def _damping(design: Design, constants: BlockConstants) -> None:
    none = Fixed(np.array(1 << DAMPING.fraction), DAMPING)
    constants.formats["damping"] = DAMPING
    constants.values["damping"] = tables.damping(design) or none


def _b_cap(design: Design, constants: BlockConstants) -> None:
    constants.values["b_cap"] = tables.b_cap(design)


def _inverse(design: Design, constants: BlockConstants) -> None:
    core = core_of(design)
    starts, drops = inverse_tables.pivot_tables(design)
    constants.sizes |= asdict(core.inverse) | {
        "least_scale": least_scale(core.formats),
        "step_latency": STEP_LATENCY,
        "coarse_octaves": COARSE_OCTAVES,
        "step_fraction_bits": step_fraction_bits(core.formats),
    }
    constants.switches["regularised"] = not equalizer_of(design).needs_full_rank
    constants.switches["forward_gauss"] = per_forward_product(core) == 3
    constants.switches["backward_gauss"] = per_backward_product(core) == 3
    constants.formats["pivot_drop"] = drops.format
    constants.tables["pivot"] = Table.of(starts, drops)
    constants.values |= {
        "least_loading": inverse_tables.least_loading(design),
        "least_pivot": inverse_tables.least_pivot(design),
        "ill_conditioned_spread": inverse_tables.ill_conditioned_spread(design),
        "factor_one": inverse_tables.one_as(design, "factor"),
        "unbias_one": inverse_tables.one_as(design, "unbias"),
    }


def _share_one(design: Design, constants: BlockConstants) -> None:
    constants.values["share_one"] = inverse_tables.one_as(design, "share")


def _compact_link(design: Design, constants: BlockConstants) -> None:
    widest = max(layout(design, sums).beat for sums in (False, True))
    constants.sizes["crc_bits"] = CRC_WIDTH
    constants.tables["crc"] = Table.of(compact.crc_table(widest))
    if not core_of(design).pd:
        constants.values["most_rho"] = compact.most_rho(design)


BY_BLOCK: dict[str, tuple[Callable[[Design, BlockConstants], None], ...]] = {
    "normalise": (_nominal_table, _entry_lanes),
    "denoise": (posterior_tables, _damping),
    "cancel": (_damping, _b_cap, _sweep),
    "factorise": (_inverse,),
    "refine": (posterior_tables, _sweep),
    "mix": (_share_one,),
    "pack": (_compact_link,),
    "slot_buffer": tuple(
        part.add_constants
        for part in (shared, slot, pilots, measuring, filtering, noise, whitening, root)
    ),
}
# Those that a block takes as parameters, since they differ from cluster to cluster.
BY_ANTENNAS: dict[str, Callable[[Design, int], Fixed]] = {
    "nominal_gain": tables.nominal_gain,
    "nominal_w": tables.nominal_w,
    "least_n0": inverse_tables.least_n0,
}


def block_constants(design: Design) -> BlockConstants:
    constants = BlockConstants()
    needs = (add for block in blocks_of(design) for add in BY_BLOCK.get(block.name, ()))
    for add in dict.fromkeys(needs):
        add(design, constants)
    return constants
