"""The area of the blocks in _spec/receiver/noise.py."""

from lamafd._spec.design import core_of
from lamafd._spec.receiver.noise import OUTER_PILOTS, RECEIVED_PRBS, pilot_rest, squared
from lamafd._spec.receiver.numbers import antenna_beats, most_layers
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, memory, register, rounding, table


class NoiseBlocks(Blocks):
    def residual(self, antennas: int) -> float:
        core, per_beat = core_of(self.design), self.hardware.antennas_per_beat
        beats, words = antenna_beats(core, antennas), 2 * per_beat * self.bits("grid_words.words")
        others = self.record("received_beat", "words")
        waiting = memory(others, RECEIVED_PRBS * 12 * most_layers(core) * beats) + register(others)
        waiting += memory(words, RECEIVED_PRBS * OUTER_PILOTS * beats) + register(3 * words)

        rest, residual = pilot_rest(core).width, self.bits("pilot_residual")
        filtered, part = self.bits("filtered"), squared(core).width
        products = 3 * self.multiplier(filtered + 1, self.bits("phasor") + 1, may_be_luts=False)
        lane = products + 2 * (register(filtered + rest) + adder(rest) + rounding(residual))
        rests = memory(2 * per_beat * rest, 32 * beats)

        queued = words + 2 * per_beat * residual + self.record("prb_energy", "residual", "received")
        backlog = memory(queued, 32 * beats) + register(queued)
        square = self.multiplier(part, part) + adder(part) + adder(part)
        sums = adder(self.record("prb_energy"))
        return waiting + rests + backlog + per_beat * (lane + square) + sums

    def noise(self, antennas: int) -> float:
        index, mantissas = self.bits("prb_noise"), self.bits("whitening", "weight")
        logarithm = 5 * adder(self.bits("prb_energy.residual")) + table(index, 2**index, 1)
        sums = 6 * adder(index + 9) + 4 * adder(self.bits("prb_energy.leverage"))
        gains = table(mantissas, 8 * 2**index, 1)
        return register(self.record("prb_energy")) + logarithm + sums + gains
