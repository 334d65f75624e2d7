"""The constants that several of the receiver's blocks need."""

import numpy as np

from lamafd._bittrue.fixed import quantise
from lamafd._codegen.table import BlockConstants, Table
from lamafd._receiver.arithmetic import phasors
from lamafd._spec import tags
from lamafd._spec.design import Design, core_of
from lamafd._spec.receiver.numbers import most_antenna_beats, most_layers
from lamafd._spec.signals import LEAST_GAIN_OCTAVE


def add_constants(design: Design, constants: BlockConstants) -> None:
    core = core_of(design)
    constants.sizes |= {
        "prbs": design.prbs,
        "most_layers": most_layers(core),
        "most_antenna_beats": most_antenna_beats(core),
        "most_allocations": tags.MOST_ALLOCATIONS,
        "position_symbols": 2,
        "phasor_latency": 4,  # of lamafd_phasor
        "least_gain_octave": LEAST_GAIN_OCTAVE,
        "tag_subcarrier_bits": tags.SUBCARRIER_WIDTH,
        "channel_count_bits": tags.CHANNEL_COUNT_WIDTH,
        "opening_symbol": tags.OPENING,
        "closing_symbol": tags.CLOSING,
        "steps_in_angle": tags.STEPS_IN_ANGLE,
    }
    fmt = core.formats["phasor"]
    quarter = np.split(phasors(core.formats["phase_index"].width, fmt), 4)[0]
    parts = (quantise(part, fmt)[0] for part in (quarter.real, quarter.imag))
    constants.tables["phasor"] = Table.of(*parts)
