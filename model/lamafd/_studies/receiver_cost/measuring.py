"""The area of the blocks in _spec/receiver/measuring.py."""

from lamafd._receiver.scalars import CORDIC_STEPS, angle_bits
from lamafd._spec.design import core_of
from lamafd._spec.parallelism import ceil_div
from lamafd._spec.receiver.measuring import GAPS, LAGS, SCALAR, lag_sum
from lamafd._spec.receiver.numbers import antenna_beats, most_layers
from lamafd._spec.signals import WORD
from lamafd._spec.tags import MOST_ALLOCATIONS
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import DSP, adder, choice, credit, memory, register, rounding, table

_INSTRUCTIONS, _LOOKUPS, _REGISTERS = 512, 4096, 64


class MeasuringBlocks(Blocks):
    def correlate(self, antennas: int) -> float:
        core, lanes, pair = core_of(self.design), self.hardware.antennas_per_beat, self.bits("pair")
        layers = 1 << (most_layers(core) - 1).bit_length()
        series = layers * (GAPS + 1) << (antenna_beats(core, antennas) - 1).bit_length()
        product, total = 2 * pair + lanes.bit_length(), lag_sum(core, self.design.prbs).width

        def lags(width: int) -> float:
            return 2 * (memory(width, LAGS * series) + width + register(3 * width))

        pairs = 2 * (adder(5 * (WORD.width + 2)) + 24 + register(3 * WORD.width) + rounding(pair))
        dot = 3 * lanes * DSP + lanes * (pair + register(2 * pair))
        dot += (3 * ceil_div(lanes, 2) - 1) * adder(product)
        sums = adder(3 * total) + register(6 * total + 5 * product) + product
        sums += memory(3 * total, 4 * layers) + memory(3 * total, 12 * layers)
        statistics = adder(4 * total + 3 * self.bits("correlation")) + credit(SCALAR.width)
        return lanes * (pairs + lags(2 * pair)) + lags(product) + 2 * (dot + sums) + statistics

    def measure(self) -> float:
        width, measured = SCALAR.width, self.record("measured")
        program = 2 * table(width, _INSTRUCTIONS, 1) + table(width, _LOOKUPS, 1)
        registers = 2 * memory(width, _REGISTERS) + choice(width, 16)
        cordic = CORDIC_STEPS * adder(2 * width - 8 + angle_bits(self.formats["angle"]))
        phasor = table(2 * self.bits("phasor"), 1 << self.bits("phase_index"), 1)
        units = 2 * DSP + cordic + phasor + adder(4 * width + 2 * self.bits("phasor"))
        fields = rounding(self.bits("phase_step", "weight", "calibration", "h"))
        results = memory(measured, MOST_ALLOCATIONS * most_layers(core_of(self.design)))
        return program + registers + units + fields + register(2 * measured) + results
