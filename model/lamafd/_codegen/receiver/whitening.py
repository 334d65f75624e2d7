"""The constants of the blocks in _spec/receiver/whitening.py."""

from lamafd._bittrue.fixed import quantise
from lamafd._codegen.table import BlockConstants
from lamafd._spec.design import Design, core_of
from lamafd._spec.ranges import GRID_N0
from lamafd._spec.receiver import whitening


def add_constants(design: Design, constants: BlockConstants) -> None:
    core = core_of(design)
    constants.sizes |= {
        "turn_cycles": whitening.turn_cycles(core),
        "most_gain_octaves": whitening.MOST_OCTAVES,
        "waiting_allocations_depth": whitening.WAITING_ALLOCATIONS,
        "waiting_gains_depth": whitening.WAITING_GAINS,
        "walked_channels_depth": whitening.WALKED_CHANNELS,
    }
    constants.switches["shifts_y_operands"] = whitening.shifts_operands(core)
    y = core.formats["y"]
    constants.values["grid_n0"] = quantise(GRID_N0, core.formats["n0"])[0]
    constants.values["measuring_sample"] = quantise(2.0 ** min(0, y.integer - 1), y)[0]
