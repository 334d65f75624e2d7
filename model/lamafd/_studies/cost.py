"""An estimate of a design's area in LUT equivalents, from the parts that its RTL is built of.

scripts/synthesis_benchmark.py holds it against `lamafd synth`.
"""

from collections import Counter

from lamafd._spec.design import Design, core_of
from lamafd._spec.link import Link
from lamafd._spec.parallelism import ceil_div
from lamafd._spec.signals import llr_sum
from lamafd._spec.workload import instances
from lamafd._studies import parts
from lamafd._studies.parts import adder, choice, delay, memory, register, rounding, skid, table

_FLAGS = 20  # bits that travel with each user: the tag, the sequence number and more
_LINK_NOTES = 32  # bits of a link's beat beside its lanes
_ALIGNMENT = 200  # a node's comparators, for each link


def cost(design: Design, smooth: bool = False) -> float:
    """A search takes `smooth`, or it would see no gain in the bits before a DSP block is freed."""
    return sum(cost_by_block(design, smooth).values())


def cost_by_block(design: Design, smooth: bool = False) -> dict[str, float]:
    blocks, costs = _Blocks(design, smooth), dict[str, float]()
    for (block, antennas), count in Counter(instances(design)).items():
        each = getattr(blocks, block.name)(*[antennas] * ("antennas" in block.constants))
        costs[block.name] = costs.get(block.name, 0) + count * each
    return costs


class _Blocks:
    """One instance of each block, under the block's name."""

    def __init__(self, design: Design, smooth: bool) -> None:
        core = core_of(design)
        self.smooth = smooth
        self.design, self.users, self.hardware = design, design.users, core.parallelism
        formats = core.formats
        self.formats = {**formats, "residual": formats["z"] - formats["s"]}
        self.code = core.constellation.code
        link = Link.of(design)
        self.lanes_width = link.lanes * link.lane_width
        self.varies = core.gain_varies

    def bits(self, *signals: str) -> int:
        return sum(self.formats[signal].width for signal in signals)

    def product(self, left: str, right: str) -> float:
        first, second = (
            self.bits(name) + (not self.formats[name].signed) for name in (left, right)
        )
        return parts.product(first, second, self.hardware.lut_products, self.smooth)

    def scale(self, count: int, value: str, factor: str, result: str) -> float:
        constant = factor == "gain" and not self.varies
        multiplier = register(self.bits(value)) if constant else self.product(value, factor)
        return count * (multiplier + rounding(self.bits(result)))

    def dot(self, terms: int, left: str, right: str, beats: int) -> float:
        """A tree of adders and an accumulator. An operand's register serves two products."""
        width = self.bits(left, right)
        each = self.product(left, right) + adder(width + 1) + register(width / 4)
        return terms * each + width + adder(2 * beats.bit_length())

    def reciprocal(self, divisor: str, result: str) -> float:
        entries = table(self.bits("reciprocal"), 2 ** self.bits("reciprocal_index"), 1)
        shifts = adder(self.bits(divisor, "reciprocal_index", "reciprocal"))
        shifts += adder(self.bits(result))
        return entries + 1.5 * shifts + rounding(self.bits(result))

    def precision(self) -> float:
        return rounding(self.bits("tau")) + self.bits("tau") + self.reciprocal("tau", "rho")

    def framer(self) -> float:
        per_beat = self.hardware.antennas_per_beat
        samples = 2 * self.users * self.bits("h") + 2 * per_beat * self.bits("y")
        head = self.bits("n0") + 16 + 2 * self.users * bool(self.code)
        return skid(samples + head) + adder(head)

    def gram(self, antennas: int) -> float:
        users, lanes = self.users, self.hardware.normalise_lanes
        rows, operand = min(self.hardware.gram_rows, users), self.bits("h") + 1
        phases, width = ceil_div(users, rows), 2 * operand + (antennas - 1).bit_length()
        cell = parts.product(operand, operand, 0) + operand + width * ceil_div(phases, 16) * 2 / 3
        if phases > 1:  # the operands and the sums take turns, and each reader needs its own copy
            cell += 4 * operand + adder(width) + width * ceil_div(phases, 16) * 2 / 3
        picking = 2 * choice(width, rows * (users + 1)) + register(width * (users + 2 * rows))
        read_out = (4 * lanes + 1) * rounding(width)
        rounded = (2 * lanes + 1) * self.bits("gram")
        return rows * (users + 1) * cell + picking + read_out + rounding(rounded) + skid(rounded)

    def mrc(self, antennas: int) -> float:
        per_beat, users = self.hardware.antennas_per_beat, self.users
        beats, rows = antennas // per_beat, per_beat * 2 * users * self.bits("h")
        sums = 2 * users * self.dot(2 * per_beat, "h", "y", beats)
        drain = 2 * users * adder(self.bits("h", "y") + antennas.bit_length())
        channels = register(rows) + memory(rows, beats * self.hardware.channel_banks)
        return sums + drain + channels + 2 * rounding(self.bits("mrc")) + skid(2 * self.bits("mrc"))

    def normalise(self) -> float:
        lanes, tracked = self.hardware.normalise_lanes, core_of(self.design).tracked
        lane = self.scale(2, "gram", "gain", "a") + delay(self.bits("a", "a", "w"))
        shared = self.scale(1, "n0", "gain", "noise") + delay(_FLAGS + self.bits("noise", "gain"))
        if tracked:
            lane += 2 * self.product("a", "a") + 2 * rounding(self.bits("w"))
            lane += delay(2 * self.bits("gram", "a")) + 2 * self.bits("a")
            shared += self.reciprocal("gram", "gain") + 2 * rounding(self.bits("interference"))
        return lanes * lane + shared + register(self.hardware.lama_lanes * self.entry())

    def entry(self) -> int:
        return self.bits("a", "a") + self.varies * self.bits("w")

    def start(self) -> float:
        scales = memory(self.bits("gain", "noise", "interference") + 10, 2 * self.users)
        estimate = self.scale(2, "mrc", "gain", "x") + 2 * rounding(self.bits("z"))
        passed_on = delay(_FLAGS + self.bits("x", "x", "z", "z", "noise"))
        return scales + estimate + self.precision() + passed_on

    def damping(self, *signals: str) -> float:
        damped = self.design.damping < 1
        return damped * sum(parts.product(18, 18, 0) + 3 * adder(self.bits(s)) for s in signals)

    def denoise(self) -> float:
        entries = 2 ** (self.bits("magnitude", "log_rho") + bool(self.code))
        tables = table(self.bits("s"), entries, 2) + table(self.bits("var"), entries, 2)
        address = 2 * adder(self.bits("z", "magnitude", "log_rho")) + self.bits("rho")
        results = adder(2 * self.bits("residual", "s", "var"))
        passed_on = delay(_FLAGS + self.bits("x", "x", "noise", "rho", "residual", "residual"))
        return tables + address + results + passed_on + self.damping("s", "s")

    def cancel(self) -> float:
        users, lanes = self.users, self.hardware.lama_lanes
        beats, beliefs = ceil_div(users, lanes), lanes * self.bits("s", "s", "var")
        own = _FLAGS + self.bits("noise", "x", "x", "s", "s")
        memories = (
            memory(lanes * self.entry(), users * beats * self.hardware.matrix_banks)
            + memory(beliefs, 3 * beats)
            + memory(own + self.bits("residual", "residual", "rho"), 2 * users + 10)
        )
        variances = adder(lanes * self.bits("var"))
        if self.varies:
            variances = self.dot(lanes, "w", "var", beats)
        sweep = register(beliefs) + 2 * self.dot(2 * lanes, "a", "s", beats) + variances
        onsager = self.scale(1, "interference", "rho", "b") + self.scale(2, "residual", "b", "v")
        estimate = 4 * rounding(self.bits("z")) + rounding(self.bits("interference"))
        passed_on = delay(own + self.bits("residual", "residual", "rho"))
        rest = self.precision() + self.damping("v", "v", "interference")
        return memories + sweep + onsager + estimate + passed_on + rest

    def weigh(self) -> float:
        return self.scale(2, "z", "rho", "weighted")

    def link(self) -> float:
        waiting = memory(_FLAGS + 2 * self.bits("mrc"), self.hardware.waiting_vectors * self.users)
        return skid(self.lanes_width + _LINK_NOTES) + core_of(self.design).pooled * 2 * waiting

    def node(self) -> float:
        """For each link."""
        width = self.lanes_width + _LINK_NOTES
        return skid(width) + register(2 * width) + adder(self.lanes_width) + _ALIGNMENT

    def fusion(self) -> float:
        estimate = self.scale(2, "numerator", "reciprocal", "z")
        estimate += 2 * rounding(self.bits("numerator"))
        shifts = 2 * (delay(self.bits("weighted")) + 2 * adder(self.bits("numerator")))
        width = llr_sum(
            core_of(self.design).formats, len(core_of(self.design).equalizer_sizes)
        ).width
        terms = 2 ** (self.code + 2) - 4 + self.code
        llrs = (2 + bool(self.code)) * parts.product(18, 18, 0) + 2 * terms * adder(width)
        outputs = self.bits("z", "z", "variance") + 2 * (self.code + 1) * self.bits("llr")
        rest = self.reciprocal("rho", "variance") + skid(outputs) + rounding(outputs)
        return estimate + shifts + llrs + rest
