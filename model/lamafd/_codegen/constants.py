"""Every constant and table of a design, as the templates of the RTL and the kernel take them."""

from dataclasses import asdict, dataclass

import numpy as np

from lamafd._bittrue import tables
from lamafd._bittrue.fixed import Fixed
from lamafd._codegen.structs import struct_values
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import TAG_WIDTH, h_frame, link_frame, y_frame, z_frame
from lamafd._spec.link import GIVE_UP_CYCLES, POSITION_WIDTH, SEQUENCE_WIDTH, Link, antennas_width
from lamafd._spec.signals import DAMPING, LLR_CONSTANT, llr_sum


@dataclass(frozen=True)
class _Table:
    width: int
    entries: list[int]

    @classmethod
    def of(cls, *columns: Fixed) -> "_Table":
        """The first column takes an entry's lowest bits."""
        width, entries = 0, np.zeros_like(columns[0].raw)
        for column in columns:
            entries |= (column.raw % (1 << column.format.width)) << width
            width += column.format.width
        return cls(width, entries.tolist())


def summary(design: Design) -> str:
    core = core_of(design)
    damping = f", damping {design.damping:g}" if tables.damping(design) else ""
    return (
        f"{design.antennas}x{design.users}, C = {len(design.cluster_sizes)}, "
        f"{design.modulation.upper()}, {design.equalizer}{', PD' * core.pooled}, "
        f"T = {core.stages}{damping}"
    )


def patience(design: Design) -> int:
    """More cycles than a working core, however folded, stays silent on all its ports."""
    sweeps = core_of(design).stages + 2
    return 500 + max(design.cluster_sizes) * design.users + sweeps * (design.users**2 + 64)


def cluster_constants(design: Design, antennas: int) -> dict[str, int]:
    return {
        "antennas": antennas,
        "nominal_gain": int(tables.nominal_gain(design, antennas).raw),
        "nominal_w": int(tables.nominal_w(design, antennas).raw),
    }


def design_constants(design: Design) -> dict[str, object]:
    core = core_of(design)
    link, damping = Link.of(design), tables.damping(design)
    return {
        "summary": summary(design),
        "sizes": {
            "users": design.users,
            "clusters": len(design.cluster_sizes),
            "iterations": core.stages,
            "modulation": core.constellation.code,
            **asdict(core.parallelism),
            "link_lanes": link.lanes,
            "llrs": core.constellation.bits,
            "give_up_cycles": GIVE_UP_CYCLES,
            "log_rho_offset": tables.LOG_RHO_OFFSET,
        },
        "switches": {
            "tracked": core.tracked,
            "pooled": core.pooled,
            "damped": bool(damping),
        },
        "widths": {
            "tag": TAG_WIDTH,
            "sequence": SEQUENCE_WIDTH,
            "position": POSITION_WIDTH,
            "link_lane": link.lane_width,
            "antennas": antennas_width(design),
        },
        "patience": patience(design),
        "formats": {
            **core.formats,
            "damping": DAMPING,
            "llr_constant": LLR_CONSTANT,
            "llr_sum": llr_sum(core.formats, len(core.equalizer_sizes)),
        },
        "damping": int(damping.raw) if damping else 1 << DAMPING.fraction,
        "b_cap": tables.b_cap(design),
        "tables": _tables(design),
        "clusters": [cluster_constants(design, size) for size in design.cluster_sizes],
        "h": h_frame(design),
        "y": y_frame(design),
        "link": link_frame(design),
        "z": z_frame(design),
        **struct_values(design),
    }


def _tables(design: Design) -> dict[str, _Table]:
    mean, var = tables.denoiser_tables(design)
    evidence_scale, spacing_scale = tables.llr_constants(design)
    antennas = np.maximum(np.arange(1 << antennas_width(design)), 1)
    return {
        "reciprocal": _Table.of(tables.reciprocal_table(design)),
        "mean": _Table.of(mean),
        "var": _Table.of(var),
        "evidence_scale": _Table.of(evidence_scale),
        "spacing_scale": _Table.of(spacing_scale),
        "nominal": _Table.of(
            tables.nominal_gain(design, antennas), tables.nominal_w(design, antennas)
        ),
    }
