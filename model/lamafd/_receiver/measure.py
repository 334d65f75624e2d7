"""From a layer's correlations to its offsets and its filter. measure_program.py has the method."""

from dataclasses import dataclass

from lamafd._receiver.arithmetic import Floating
from lamafd._receiver.correlate import Correlations
from lamafd._receiver.measure_program import Program, Settings, Sum
from lamafd._receiver.scalars import COUNT, scalars_of
from lamafd._spec.allocation import PRB, Allocation, Layer
from lamafd._spec.dmrs import pair_spacing, shares_group
from lamafd._spec.receiver.measuring import GAPS


@dataclass(frozen=True)
class Measured:
    """The fields of the record `measured`."""

    delay_step: float  # turns for each subcarrier
    frequency_step: float  # turns for each symbol
    filter: int
    share: float
    leverage: float
    opening: complex
    closing: complex


def measure(
    arithmetic: Floating,
    allocation: Allocation,
    layer: Layer,
    sums: Correlations,
    given_step: float,
) -> Measured:
    """`given_step` stands in for the frequency offset where there is only one DM-RS position."""
    scalars = scalars_of(arithmetic)
    energies = [sums.energy, *sums.energy_along, *[0.0] * GAPS]
    values = [sums.energy, *sums.along, *sums.across, *[0j] * (GAPS - len(sums.across))]
    statistics = [
        Sum(*map(scalars.statistic, (energy, value.real, value.imag)))
        for energy, value in zip(energies, values, strict=True)
    ]
    settings = Settings(
        last_prb=COUNT * (sums.pairs * pair_spacing(allocation.dmrs_type) // PRB - 1),
        last_position=COUNT * len(sums.across),
        last_less_first_symbol=COUNT * (allocation.dmrs_symbols[-1] - allocation.dmrs_symbols[0]),
        double_symbols=COUNT * (allocation.dmrs_length - 1),
        type_2=COUNT * (allocation.dmrs_type - 1),
        shared=COUNT * shares_group(allocation, layer),
        antennas=COUNT * sums.antennas,
        given_step=scalars.statistic(float(arithmetic.constant("phase_step", given_step))),
    )
    found = Program[float](scalars, statistics, settings).run()

    def toward_root(re: float, im: float, label: str) -> complex:
        return complex(arithmetic.narrow("h", complex(re, im) * arithmetic.unit("h"), label))

    return Measured(
        float(arithmetic.narrow("phase_step", found.delay_step, "delay")),
        float(arithmetic.narrow("phase_step", found.frequency_step, "frequency")),
        round(found.filter / COUNT),
        float(arithmetic.narrow("weight", found.share, "mean")),
        float(arithmetic.narrow("calibration", found.leverage, "leverage")),
        toward_root(found.opening_re, found.opening_im, "opening"),
        toward_root(found.closing_re, found.closing_im, "closing"),
    )
