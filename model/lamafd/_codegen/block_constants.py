"""The constants that only some equalizers' blocks need. A design gets those of its own blocks."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lamafd._bittrue import tables
from lamafd._codegen.table import Table
from lamafd._spec.design import Design
from lamafd._spec.formats import Format
from lamafd._spec.link import antennas_width
from lamafd._spec.signals import DAMPING
from lamafd._spec.workload import chain_of


@dataclass
class BlockConstants:
    sizes: dict[str, int] = field(default_factory=dict)
    formats: dict[str, Format] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    values: dict[str, object] = field(default_factory=dict)  # that a template takes by name


def _nominal_table(design: Design, constants: BlockConstants) -> None:
    antennas = np.maximum(np.arange(1 << antennas_width(design)), 1)
    gain, w = tables.nominal_gain(design, antennas), tables.nominal_w(design, antennas)
    constants.tables["nominal"] = Table.of(gain, w)


def posterior_tables(design: Design, constants: BlockConstants) -> None:
    mean, var = tables.denoiser_tables(design)
    constants.sizes["log_rho_offset"] = tables.LOG_RHO_OFFSET
    constants.tables |= {"mean": Table.of(mean), "var": Table.of(var)}


def _damping(design: Design, constants: BlockConstants) -> None:
    damping = tables.damping(design)
    constants.formats["damping"] = DAMPING
    constants.values["damping"] = int(damping.raw) if damping else 1 << DAMPING.fraction


def _b_cap(design: Design, constants: BlockConstants) -> None:
    constants.values["b_cap"] = tables.b_cap(design)


BY_BLOCK: dict[str, tuple[Callable[[Design, BlockConstants], None], ...]] = {
    "normalise": (_nominal_table,),
    "denoise": (posterior_tables, _damping),
    "cancel": (_damping, _b_cap),
}
# Those that a block takes as parameters, since they differ from cluster to cluster.
BY_ANTENNAS = {"nominal_gain": tables.nominal_gain, "nominal_w": tables.nominal_w}


def block_constants(design: Design) -> BlockConstants:
    constants = BlockConstants()
    needs = (add for step in chain_of(design) for add in BY_BLOCK.get(step.block.name, ()))
    for add in dict.fromkeys(needs):
        add(design, constants)
    return constants
