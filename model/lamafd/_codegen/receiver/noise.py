"""The constants of the blocks in _spec/receiver/noise.py."""

import math

import numpy as np

from lamafd._bittrue.fixed import quantise
from lamafd._codegen.table import BlockConstants, Table
from lamafd._receiver.arithmetic import BitTrue, logarithms
from lamafd._receiver.noise import log_ceiling, mantissas
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.ranges import GRID_N0
from lamafd._spec.receiver.noise import OUTER_PILOTS, RECEIVED_PRBS, pilot_rest
from lamafd._spec.signals import LEAST_GAIN_OCTAVE

_LOG_INTEGER_BITS = 8  # for the logarithm of 0, and for a few more added to it


def _whitening_table(arithmetic: BitTrue) -> Table:
    """By {the pilots' boost, the fraction of the gain's logarithm}. No boost is 0."""
    formats = arithmetic.formats
    fractions = np.arange(-1, 0, formats["prb_noise"].lsb / 2)
    grid, channel = np.hstack([mantissas(arithmetic, fractions, boost) for boost in (1, 1, 2, 3)])
    return Table.of(
        quantise(grid, formats["whitening"])[0], quantise(channel, formats["weight"])[0]
    )


def add_constants(design: Design, constants: BlockConstants) -> None:
    core = core_of(design)
    arithmetic, index = BitTrue(dict(core.formats)), core.formats["prb_noise"]
    logs = {
        "log_of_zero": float(arithmetic.log2(0.0)),
        "log_ceiling": log_ceiling(arithmetic, design.antennas),
        # With this in the place of N0, twice the gain's logarithm counts from the lowest allowed.
        "log_gain_offset": math.log2(GRID_N0) - 2 * (LEAST_GAIN_OCTAVE - 1),
    }
    constants.sizes |= {
        "received_prbs": RECEIVED_PRBS,
        "energy_backlog": OUTER_PILOTS,  # the resource elements that can wait to be squared
        **{name: round(value / index.lsb) for name, value in logs.items()},
    }
    constants.formats |= {
        "pilot_rest": pilot_rest(core),
        "logarithm": Format.spanning(True, _LOG_INTEGER_BITS, index.fraction),
    }
    constants.tables |= {
        "logarithm": Table.of(quantise(logarithms(index), index)[0]),
        "whitening": _whitening_table(arithmetic),
    }
