"""One layer's pilots without its offsets, averaged over the DM-RS symbols."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.measure import Measured
from lamafd._spec.allocation import Allocation
from lamafd._spec.dmrs import (
    cdm_group,
    outer_symbols,
    pilot_subcarriers,
    symbol_times,
    time_partner,
)


@dataclass(frozen=True)
class Averaged:
    values: Complexes  # (pilots, antennas), times the pilots' amplitude
    arriving: Complexes  # (pilots, outer symbols): from the filter's output to what was received


def average(
    arithmetic: Floating,
    allocation: Allocation,
    measured: Sequence[Measured],
    number: int,
    pilots: Complexes,
    sent: Reals,
) -> Averaged:
    """For the layer `number`. `pilots` is (pilots, DM-RS symbols, antennas), as shares of full
    scale, and `sent` has their phases."""
    layer, own = allocation.layers[number], measured[number]
    group = cdm_group(allocation.dmrs_type, layer.port)
    subcarriers = pilot_subcarriers(allocation.dmrs_type, group, allocation.prbs)
    times = symbol_times(allocation)[list(allocation.dmrs_symbols)]
    arriving = sent + own.frequency_step * times + own.delay_step * subcarriers[:, None]

    # Within a double symbol, a layer takes out its partner's frequency offset instead of its own.
    # The cover code then removes the partner whole, and costs the layer itself almost nothing.
    partner = measured[time_partner(allocation, number)]
    nulling = np.resize([-0.5, 0.5], len(times)) * (partner.frequency_step - own.frequency_step)
    weights = arithmetic.phasor(-arriving - nulling, "pilots") * own.share
    weights = arithmetic.narrow("weight", weights)
    return Averaged(
        arithmetic.narrow("averaged", (weights[:, None] @ pilots)[:, 0]),
        arithmetic.phasor(arriving[:, outer_symbols(allocation)], "arriving"),
    )
