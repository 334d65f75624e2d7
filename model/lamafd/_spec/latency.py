"""An estimate of a core's latency, for where no simulator runs. `verify` measures it."""

from lamafd._spec.blocks import gram_beats
from lamafd._spec.chain import blocks_of
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.inverse_blocks import REFINE
from lamafd._spec.inverse_parallelism import elimination_cycles, triangle_cycles
from lamafd._spec.parallelism import gram_cycles, matrix_cycles

# Cycles in pipeline registers, fitted to simulations of the RTL.
_EVERY_CORE = 64
_COMPACT_LINK = 28
_ITERATION = 28
_SOLVING = 37
_PIVOT = 16
_REFINING = 60
_OFFSETS = 24  # with a grid: the rotations' lookup, and z turned back
_TURNING = 14  # and around each posterior


def estimated_latency(design: Design) -> int:
    """From a channel's first beat into an idle core, to its first vector's last output beat."""
    core = core_of(design)
    users, front, inverse = core.users, core.parallelism, core.inverse
    sweep = matrix_cycles(core.user_beats, users, front.lama_lanes)
    cycles = _EVERY_CORE + _COMPACT_LINK * core.compact
    cycles += gram_cycles(max(core.cluster_sizes), users, front.gram_rows) + gram_beats(core)
    cycles += (core.stages - 1) * (sweep + _ITERATION)
    if equalizer_of(design).inverts:
        cycles += elimination_cycles(users, inverse.factor_lanes) + users * _PIVOT
        cycles += triangle_cycles(users, inverse.spread_lanes)
        cycles += triangle_cycles(users, inverse.solve_lanes, front.users_per_beat) + _SOLVING
    refines = REFINE in blocks_of(design)
    cycles += core.grid * (_OFFSETS + _TURNING * (core.stages - 1 + refines))
    return cycles + _REFINING * refines
