"""The area of the blocks in _spec/receiver/pilots.py."""

from lamafd._spec.allocation import MOST_POSITIONS
from lamafd._spec.design import core_of
from lamafd._spec.receiver.numbers import antenna_beats, most_layers
from lamafd._spec.receiver.pilots import C_INIT_FACTOR, GOLD_ENTRIES, GOLD_WIDTH, PHASE_FACTOR
from lamafd._spec.signals import WORD
from lamafd._spec.tags import MOST_ALLOCATIONS
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, choice, credit, delay, memory, register, rounding, table

_LAYER_ENTRIES = 32  # of lamafd_layer_table


class PilotsBlocks(Blocks):
    def dmrs_setup(self) -> float:
        layers, state = most_layers(core_of(self.design)), 2 * GOLD_WIDTH
        layer = choice(self.record("dmrs_layer"), layers) + register(self.record("dmrs_layer"))
        gold = table(state, GOLD_ENTRIES, 1) + adder(state + 30)
        return layer + layers * adder(16) + gold + adder(self.record("dmrs_plan", "gold"))

    def dmrs_generator(self, antennas: int) -> float:
        state = 2 * GOLD_WIDTH
        counters = adder(self.record("sent_pilot", "given_step", "dmrs", "port"))
        plan = register(self.record("dmrs_plan") + state) + adder(state)
        layers = memory(self.record("dmrs_layer"), _LAYER_ENTRIES)
        quadrants = self.multiplier(C_INIT_FACTOR.width, C_INIT_FACTOR.width) + adder(1.5 * state)
        sent = self.record("sent_pilot")
        return counters + plan + layers + quadrants + delay(sent) + credit(sent)

    def pilot_buffer(self, antennas: int) -> float:
        words = 2 * self.hardware.antennas_per_beat * WORD.width
        depth = antenna_beats(core_of(self.design), antennas) * 2 * MOST_POSITIONS * 16
        shifts = words * choice(1, WORD.width - self.bits("sample") + 1) * 3 / 4 + register(words)
        out = register(self.record("pilot_beat") + self.record("sent_pilot"))
        return shifts + 2 * memory(words, depth) + out + adder(30)

    def average(self) -> float:
        entry = self.record("measured", "opening", "closing")
        waiting = MOST_ALLOCATIONS * most_layers(core_of(self.design))
        layers = memory(entry, waiting) + memory(entry + self.bits("phase_step"), _LAYER_ENTRIES)
        passed_on = self.record("averaged_beat", "averaged") + self.record("received_beat", "words")
        outputs = credit(self.record("averaged_beat")) + credit(self.record("received_beat"))
        lanes = self.hardware.antennas_per_beat * self._average_lane()
        return layers + self._pilot_weights() + lanes + delay(passed_on) + outputs + adder(80)

    def _pilot_weights(self) -> float:
        step, phasor, weight = (self.bits(name) for name in ("phase_step", "phasor", "weight"))
        phases = 2 * self.multiplier(step, PHASE_FACTOR.width) + 6 * adder(step) + delay(2 * step)
        phasors = 3 * (table(2 * phasor, 2 ** self.bits("phase_index"), 1) + adder(3 * phasor))
        weights = 4 * (self.multiplier(phasor, weight) + rounding(weight)) + delay(weight)
        return phases + phasors + weights + 8 * adder(weight + 1) + register(8 * weight)

    def _average_lane(self) -> float:
        word, weight = WORD.width, self.bits("weight")
        products = 4 * (self.multiplier(word + 1, weight + 1, may_be_luts=False) + register(word))
        sums = 2 * adder(word + weight + 4) + 2 * adder(self.bits("averaged"))
        words = delay(4 * word) + register(4 * word) + 2 * word
        return products + sums + words + register(self.bits("averaged"))
