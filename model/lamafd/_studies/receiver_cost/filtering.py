"""The area of the blocks in _spec/receiver/filtering.py."""

from lamafd._receiver.filters import DIFFERENCES
from lamafd._spec.design import core_of
from lamafd._spec.receiver.numbers import antenna_beats, most_layers
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, memory, register, table

_BANKS, _TABLE_WORDS, _HELD_BEATS = 8, 8192, 96


class FilteringBlocks(Blocks):
    def filter(self, antennas: int) -> float:
        core, lanes = core_of(self.design), 2 * self.hardware.antennas_per_beat
        averaged, coefficient = self.bits("averaged"), self.bits("coefficient")
        places = _BANKS << (most_layers(core) * antenna_beats(core, antennas) - 1).bit_length()
        ring = memory(lanes * averaged, 8 * places) + register(lanes * averaged)
        settings = memory(self.record("averaged_beat", "averaged"), places)
        tables = table(coefficient, _TABLE_WORDS, 1) + adder(coefficient) + register(coefficient)

        polynomial = self.bits("polynomial")
        dots = DIFFERENCES * self.multiplier(averaged, coefficient, may_be_luts=False)
        differences = register(2 * averaged) + adder(polynomial + 9) + adder(polynomial + 4)
        cubic = register(polynomial) + adder(3 * polynomial + 24) + adder(self.bits("filtered") + 6)
        out = memory(lanes * self.bits("filtered"), _HELD_BEATS)
        lane = dots + differences + cubic
        return ring + settings + DIFFERENCES * tables + lanes * lane + out + adder(250)
