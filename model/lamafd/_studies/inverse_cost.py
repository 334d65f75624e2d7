"""The area of the blocks of the equalizers that invert G, in LUT equivalents."""

from lamafd._spec.design import core_of, equalizer_of
from lamafd._spec.inverse_blocks import solve_lanes_used
from lamafd._spec.inverse_parallelism import InverseParallelism, triangle_cycles
from lamafd._spec.parallelism import ceil_div
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, choice, credit, delay, memory, register, rounding, table


class InverseBlocks(Blocks):
    @property
    def inverse(self) -> InverseParallelism:
        return core_of(self.design).inverse

    def shifted(self, value: int, amount: int, result: str) -> float:
        """A LUT level for each two bits of the amount, and the rounding."""
        width = (value + self.bits(result)) / 2 + 2**amount / 2
        return ceil_div(amount, 2) * width + register(width) + rounding(self.bits(result))

    def divide(self, count: int, value: str, result: str) -> float:
        shift = self.shifted(
            self.bits(value, "pivot_reciprocal"), self.bits("divisor.zeros"), result
        )
        return count * (self.product(value, "pivot_reciprocal") + shift)

    def columns(self, lanes: int, width: int, side: int) -> float:
        beats = ceil_div(self.users, lanes)
        sums = lanes * (adder(width) + width * 2 / 3) + memory(lanes * width, beats + 2)
        return sums + choice(width, lanes) + register(width + side) + memory(side, self.users + 4)

    def rows(self, side: int, item: str) -> float:
        """For one user of a beat."""
        lanes = self.inverse.solve_lanes
        word = 2 * lanes * self.bits("factor") + side
        depth = triangle_cycles(self.users, lanes, self.user_lanes) * self.inverse.factor_banks
        return register(word + self.record(item)) + memory(word, depth)

    def balance(self) -> float:
        lanes, amount = self.hardware.normalise_lanes, self.bits("shift") + 1
        entry = 2 * (delay(self.bits("gram")) + self.shifted(self.bits("gram"), amount, "factor"))
        entry += 2 * rounding(self.bits("factor"))
        row = 2 * adder(self.bits("gram", "n0")) + self.shifted(self.bits("n0"), amount, "loading")
        collected = register(self.record("balanced_word"))
        collected += credit(2 * lanes * self.bits("factor") + self.record("note"), registered=False)
        return lanes * entry + row + delay(self.record("note")) + collected

    def factorise(self) -> float:
        lanes, entry = self.inverse.factor_lanes, 2 * self.bits("factor")
        rows = self.inverse.factor_contexts * self.users
        words = memory(lanes * entry, rows * ceil_div(self.users, lanes))
        pivot = table(2 * self.bits("pivot_reciprocal"), 2 ** self.bits("pivot_index"), 1)
        pivot += self.multiplier(18, 18) + 3 * rounding(self.bits("factor"))
        unload = words + memory(self.record("factor_word", "entries"), rows)
        unload += choice(entry, lanes) + credit(self.record("factor_word"))
        lane = self.complex_products(1, "factor", "ratio", lanes) + 2 * adder(entry)
        lane += 2 * rounding(self.bits("ratio", "factor")) + rounding(entry)
        ratio = 2 * memory(entry, rows) + choice(entry, lanes) + self.divide(2, "factor", "ratio")
        return pivot + unload + (self.users > 1) * (3 * words + ratio + lanes * lane)

    def spread(self) -> float:
        lanes = self.inverse.spread_lanes
        lane = 2 * (rounding(self.bits("rough")) + self.product("rough", "rough"))
        lane += adder(2 * self.bits("rough")) + rounding(self.bits("energy"))
        sums = self.columns(lanes, self.bits("spread") + 3, self.record("note"))
        user = self.scale(1, "spread", "loading", "shortfall") + self.precision()
        user += self.scale(1, "shortfall", "unbias", "tau") + 2 * delay(self.record("reliability"))
        user += credit(self.record("reliability"), registered=False)
        if not equalizer_of(self.design).needs_full_rank:
            user += rounding(self.bits("shortfall")) + self.reciprocal("shortfall", "unbias")
        return lanes * lane + self.divide(lanes, "energy", "spread") + sums + user

    def hold(self) -> float:
        return memory(
            self.user_lanes * self.record("mrc_beat"), self.inverse.held_vectors * self.user_beats
        )

    def forward(self) -> float:
        lanes, side = self.inverse.solve_lanes, self.record("divisor") + self.bits("shift")
        scaled = 2 * self.shifted(self.bits("mrc"), self.bits("shift"), "scaled")
        waiting = delay(2 * lanes * self.bits("factor", "scaled") + side + self.record("flags"))
        used = solve_lanes_used(core_of(self.design)) / lanes
        sums = used * self.complex_dot(lanes, "factor", "scaled", ceil_div(self.users, lanes))
        sums += self.results("divided", registered=False)
        quotient = 2 * rounding(self.bits("forward")) + self.divide(2, "forward", "quotient")
        return sums + self.user_lanes * (self.rows(side, "mrc_beat") + scaled + waiting + quotient)

    def backward(self) -> float:
        lanes, width = self.inverse.solve_lanes, self.bits("factor", "quotient") + 4
        rows = memory(self.record("divided"), 8) + self.rows(self.bits("shift"), "divided")
        sums = self.columns(lanes, 2 * width, self.record("flags"))
        biased = 2 * self.shifted(width, self.bits("shift"), "biased")
        used = solve_lanes_used(core_of(self.design)) / self.user_lanes
        terms = used * self.complex_products(self.user_lanes, "factor", "quotient", lanes)
        sums += self.results("solved", registered=False)
        return self.user_lanes * (rows + biased) + terms + sums

    def unbias(self) -> float:
        users = memory(self.record("reliability"), self.inverse.factor_banks * self.user_beats)
        estimate = self.scale(2, "biased", "unbias", "z") + delay(self.record("linear"))
        return self.user_lanes * (users + estimate)

    def match(self) -> float:
        scales = memory(self.bits("gain", "noise"), self.inverse.coupling_banks * self.user_beats)
        estimate = self.scale(2, "mrc", "gain", "x") + delay(self.record("matched"))
        return self.user_lanes * (scales + estimate)

    def refine(self) -> float:
        waiting = memory(self.record("matched"), self.inverse.solving_vectors * self.user_beats)
        own = memory(self.record("refined", "excess"), 2 * self.user_beats + 16)
        estimate = 4 * rounding(self.bits("z")) + rounding(self.bits("excess"))
        user = waiting + own + self.posterior() + estimate + register(2 * self.record("refined"))
        shared = self.sweep(self.inverse.coupling_banks) + self.results("refined")
        shared += self.unstalled(self.bits("s", "s", "var"))
        return self.user_lanes * user + shared

    def mix(self) -> float:
        share = self.product("excess", "reciprocal") + self.reciprocal("excess", "share")
        share += 3 * rounding(self.bits("excess")) + rounding(self.bits("share"))
        steps = self.scale(2, "z", "share", "z") + self.scale(1, "excess", "share", "tau")
        sums = adder(self.bits("z", "z", "tau") + 3 * self.bits("share"))
        passed_on = 2 * delay(self.record("refined"))
        user = share + steps + sums + self.precision() + passed_on
        return self.user_lanes * user + self.results("equalized", registered=False)
