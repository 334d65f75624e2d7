"""The area of the blocks in _spec/receiver/whitening.py."""

from lamafd._spec.design import core_of
from lamafd._spec.receiver import whitening
from lamafd._spec.receiver.numbers import antenna_beats, most_layers
from lamafd._spec.signals import GAIN_SHIFT_WIDTH, WORD
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import (
    adder,
    choice,
    credit,
    delay,
    memory,
    register,
    rounding,
    skid,
    table,
)

_ALLOCATION_BITS = 49  # that the walk keeps, beside the modulations


def _ring(width: int, least_words: int) -> float:
    return memory(width, 1 << (least_words - 1).bit_length())


def _octave_shift(width: int, amount_bits: int) -> float:
    """To a result of this width. Each step takes two bits of the amount."""
    steps = sum(adder(width + 2**later + 3) for later in range(0, amount_bits, 2))
    return steps + rounding(width)


class WhiteningBlocks(Blocks):
    def channel_walk(self) -> float:
        kept = _ALLOCATION_BITS + 2 * most_layers(core_of(self.design))
        waiting = memory(kept, whitening.WAITING_ALLOCATIONS)
        waiting += memory(self.record("prb_gain"), whitening.WAITING_GAINS)
        return waiting + register(self.record("grid_channel")) + adder(100)

    def layer_weights(self, antennas: int) -> float:
        layers, h = most_layers(core_of(self.design)), self.bits("h", "h")
        measured = _ring(2 * h + self.bits("phase_step"), whitening.WAITING_ALLOCATIONS * layers)
        phases = memory(self.bits("phase_step"), layers) + adder(self.bits("phase_step"))
        entry = self.bits("phasor", "phasor")
        phasor = table(entry, 2 ** self.bits("phase_index"), 1) + adder(entry)
        weight = self.scale(2, "phasor", "weight", "weight") + skid(self.bits("weight") + 15)
        passed_on = adder(h) + delay(self.record("layer_weight", "weight") + self.bits("weight"))
        return measured + phases + phasor + weight + passed_on + credit(self.record("layer_weight"))

    def whiten_h(self, antennas: int) -> float:
        core, lanes = core_of(self.design), self.hardware.antennas_per_beat
        filtered, weight, h = self.bits("filtered"), self.bits("weight"), self.bits("h")
        words = whitening.prb_beats(core, antenna_beats(core, antennas)) * 5 // 2
        products = self.multiplier(filtered + 1, weight) + 2 * self.multiplier(filtered, weight + 1)
        operands = adder(filtered) + register(4 * filtered + 3 * weight + 15)
        lane = products + operands + 2 * _octave_shift(h, GAIN_SHIFT_WIDTH) + adder(2 * h)
        column = choice(2 * h, (lanes + 1) // 2) + register(2 * h) + memory(2 * h, 32) / 1.5
        header = memory(self.record("header", "n0"), whitening.WALKED_CHANNELS)
        shared = _ring(2 * lanes * filtered, words) + header + delay(2 * h) + adder(4 * weight)
        return lanes * lane + most_layers(core) * column + shared

    def whiten_y(self, antennas: int) -> float:
        sample, gain, y = self.bits("sample"), self.bits("whitening"), self.bits("y")
        if whitening.shifts_operands(core_of(self.design)):
            part = self.multiplier(WORD.width, gain + whitening.MOST_OCTAVES + 1)
            part += choice(sample, WORD.width - sample + 1) + register(WORD.width) + rounding(y)
        else:
            part = self.product("sample", "whitening") + register(2 * sample)
            part += _octave_shift(y, GAIN_SHIFT_WIDTH + 1)
        channel = self.bits("grid_channel.symbols", "samples.tag") + gain
        walk = memory(channel, whitening.WALKED_CHANNELS) + 2 * adder(channel)
        return 2 * self.hardware.antennas_per_beat * part + walk + credit(self.record("samples"))
