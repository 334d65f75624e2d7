"""The area of the blocks in _spec/receiver/root.py."""

from lamafd._receiver.offsets import arctangents, tone_format, turn_bits
from lamafd._spec.design import core_of
from lamafd._spec.receiver.root import SYMBOL_TIME
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, choice, credit, delay, memory, register, rounding, table


class RootBlocks(Blocks):
    def offset_angles(self) -> float:
        tone, steps = tone_format(self.design).width, len(arctangents(self.design).raw)
        cordic = (steps + 1) * (adder(2 * (tone + 2)) + register(turn_bits(self.design)))
        tones = adder(2 * self.user_lanes * self.bits("mrc")) + rounding(2 * tone)
        found = register((1 + self.user_lanes) * self.record("offset")) + self.results("offset")
        return tones + cordic + found

    def offsets(self) -> float:
        step, rotation = self.bits("phase_step"), self.bits("phasor", "phasor")
        phasor = table(rotation, 2 ** self.bits("phase_index"), 1) + adder(rotation + step)
        ring = register((1 + self.user_beats) * step) + 2 * step
        user = ring + self.multiplier(step, SYMBOL_TIME.width) + phasor
        held = memory(self.user_lanes * (self.record("mrc_beat") - rotation), 16)
        return self.user_lanes * user + held + credit(self.user_lanes * rotation)

    def upright(self) -> float:
        kept = self.record("equalized", "z") - self.bits("phasor", "phasor")
        turned = self.user_lanes * self.rotation("z") + credit(2 * self.user_lanes * self.bits("z"))
        return turned + memory(self.user_lanes * kept, 16)

    def send_offsets(self) -> float:
        estimates = self.user_lanes * self.bits("z", "z", "rho")
        return memory(estimates, 4 * self.user_beats) + adder(estimates) / 2

    def receive_offsets(self) -> float:
        steps = self.user_lanes * self.bits("phase_step")
        return adder(self.user_lanes * self.bits("z")) + rounding(steps) + credit(steps)

    def sum_variances(self) -> float:
        width = self.bits("variance_totals.sums")
        sums = 2 * width + register(self.user_beats * width + self.bits("variance"))
        return self.user_lanes * sums + credit(self.record("variance_totals")) + adder(40)

    def report(self) -> float:
        step, total = self.bits("phase_step"), self.bits("variance_totals.sums")
        waiting = memory(self.user_lanes * step, 4 * core_of(self.design).user_beats)
        item = choice(step + total, 1 + self.user_lanes) + register(step + total + 40)
        divider = adder(total + 2 * self.bits("variance_totals.vectors"))
        return waiting + item + delay(step) + divider + register(self.record("measurement"))
