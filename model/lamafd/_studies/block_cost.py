"""The area of a cluster's first blocks, and of LAMA's, in LUT equivalents."""

import math

from lamafd._spec.blocks import gram_beats, per_complex_product
from lamafd._spec.design import Design, core_of, equalizer_of
from lamafd._spec.formats import Format
from lamafd._spec.front_blocks import gram_banks
from lamafd._spec.parallelism import ceil_div
from lamafd._spec.record_table import RECORDS
from lamafd._studies import parts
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


class Blocks:
    """One instance of each block, under the block's name."""

    def __init__(self, design: Design, smooth: bool) -> None:
        core = core_of(design)
        self.smooth = smooth
        self.design, self.users, self.hardware = design, design.users, core.parallelism
        self.formats = core.formats
        self.code = core.constellation.code
        self.varies = core.gain_varies
        self.user_lanes, self.user_beats = self.hardware.users_per_beat, core.user_beats

    def bits(self, *signals: str) -> int:
        return sum(self.format(signal).width for signal in signals)

    def format(self, name: str) -> Format:
        """Of a signal, or of a record's field, as in "belief.residual"."""
        record, _, field = name.partition(".")
        return RECORDS[record].field(field).format(self.design) if field else self.formats[name]

    def record(self, name: str, *without: str) -> int:
        """The bits of a record, without some of its fields."""
        fields = RECORDS[name].fields
        return sum(field.bits(self.design) for field in fields if field.name not in without)

    def product(self, left: str, right: str) -> float:
        first, second = (self.bits(name) + (not self.format(name).signed) for name in (left, right))
        return self.multiplier(first, second)

    def multiplier(self, left: int, right: int, may_be_luts: bool = True) -> float:
        return parts.product(left, right, may_be_luts * self.hardware.lut_products, self.smooth)

    def scale(self, count: int, value: str, factor: str, result: str) -> float:
        constant = factor == "gain" and not self.varies
        multiplier = register(self.bits(value)) if constant else self.product(value, factor)
        return count * (multiplier + rounding(self.bits(result)))

    def products(self, terms: int, left: str, right: str) -> float:
        """Their sum. DSP blocks add theirs in pairs, and a tree of adders does the rest."""
        width = self.bits(left, right)
        paired = self.bits(left) * self.bits(right) > self.hardware.lut_products
        adders = ceil_div(terms, 1 + paired) - 1
        return terms * (self.product(left, right) + register(width / 4)) + adders * adder(width + 2)

    def complex_products(self, terms: int, left: str, right: str, sharers: int = 1) -> float:
        """Their sum. So many of these have the same right operands."""
        own, shared = terms * self.bits(left), terms * self.bits(right) / sharers
        if per_complex_product(core_of(self.design), terms, left, right) == 4:
            return 2 * self.products(2 * terms, left, right) + shared
        sums = 3 * self.products(terms, left, right) + 2 * adder(self.bits(left, right) + 3)
        return sums + own + 2 * shared

    def accumulator(self, left: str, right: str, beats: int) -> float:
        return adder(self.bits(left, right) + 2 * beats.bit_length())

    def dot(self, terms: int, left: str, right: str, beats: int) -> float:
        return self.products(terms, left, right) + self.accumulator(left, right, beats)

    def complex_dot(self, terms: int, left: str, right: str, beats: int) -> float:
        products = self.complex_products(terms, left, right, self.user_lanes)
        return products + 2 * self.accumulator(left, right, beats)

    def results(self, record: str, registered: bool = True) -> float:
        """The FIFO behind a block that gives this record for each user of a beat."""
        return credit(self.user_lanes * self.record(record), registered)

    def reciprocal(self, divisor: str, result: str) -> float:
        entries = table(self.bits("reciprocal"), 2 ** self.bits("reciprocal_index"), 1)
        shifts = adder(self.bits(divisor, "reciprocal_index", "reciprocal"))
        shifts += adder(self.bits(result))
        return entries + 1.5 * shifts + rounding(self.bits(result))

    def precision(self) -> float:
        return rounding(self.bits("tau")) + self.bits("tau") + self.reciprocal("tau", "rho")

    def h_framer(self, antennas: int) -> float:
        head = self.record("header", *() if self.code else ("modulations",))
        return skid(self.record("row", "header") + head) + adder(head)

    def y_framer(self, antennas: int) -> float:
        return skid(self.record("samples")) + adder(self.bits("samples.tag"))

    def gram(self, antennas: int) -> float:
        users, lanes, h = self.users, self.hardware.normalise_lanes, self.bits("h")
        rows, width = min(self.hardware.gram_rows, users), 2 * h + 1 + (antennas - 1).bit_length()
        group = math.gcd(users, rows)
        cell, choosing = self.multiplier(h + 1, h + 1, may_be_luts=False) + h + 4, 0.0
        if rows < users:  # the operands take turns
            cell += h + (2 * rows <= users) * (delay(width) + adder(width))
            choosing = rows * (choice(2 * h, users // group) + register(2 * h))
        if group < rows:  # a cycle straddles two antennas
            choosing += rows // group * adder(2 * h * users)
        shelves, finished = users, register(width * users * (users + 1))
        if gram_banks(core_of(self.design), antennas) == 2:
            readers = 1 + (rows < users)  # each needs its own copy
            shelves, memories = rows, readers * ceil_div(users, 16 * rows) * rows * (users + 1)
            finished = memories * width * 2 / 3
        picking = 2 * adder(width * shelves * users / 4)
        read_out = (7 * lanes + 4) * adder(width) + (2 * lanes + 1) * rounding(self.bits("gram"))
        out = memory(self.record("gram_beat"), 8) + memory(self.record("corrections"), 8)
        return rows * (users + 1) * cell + choosing + finished + picking + read_out + out

    def mrc(self, antennas: int) -> float:
        per_beat, users = self.hardware.antennas_per_beat, self.users
        beats, row = antennas // per_beat, 2 * users * self.bits("h")
        width, core = self.bits("h", "y") + antennas.bit_length(), core_of(self.design)
        lane = 2 * (choice(width, core.link_beats) + register(width) + rounding(self.bits("mrc")))
        sums = 2 * users * self.dot(2 * per_beat, "h", "y", beats)
        if core.winograd:
            sums = self.winograd(width) + register(self.record("corrections"))
            lane += 4 * adder(width) + choice(width, core.link_beats) + delay(width)
        channels = per_beat * (register(row) + memory(row, beats * self.hardware.channel_banks))
        lanes = self.hardware.link_users
        out = memory(lanes * self.bits("mrc", "mrc"), 16)
        return sums + register(2 * users * width) + channels + lanes * lane + out

    def winograd(self, width: int) -> float:
        per_beat, operand = self.hardware.antennas_per_beat, max(self.bits("h"), self.bits("y")) + 1
        term = self.multiplier(operand, operand, may_be_luts=False) + operand
        cascade = per_beat * term + (per_beat > 1) * adder(width)
        copies = register(4 * per_beat * self.bits("y") * ceil_div(self.users, 4))
        return (2 * self.users + 1) * cascade + copies

    def normalise(self) -> float:
        core, arriving = core_of(self.design), self.hardware.normalise_lanes
        lanes = core.inverse.entry_lanes if equalizer_of(self.design).inverts else arriving
        lane = self.scale(2, "gram", "gain", "a") + delay(self.bits("a", "a", "w"))
        shared = self.scale(1, "n0", "gain", "noise") + delay(self.record("scales", "interference"))
        if core.tracked:
            lane += 2 * self.product("a", "a") + 2 * rounding(self.bits("w"))
            lane += delay(2 * self.bits("gram", "a")) + 2 * self.bits("a")
            shared += self.reciprocal("gram", "gain") + 2 * rounding(self.bits("interference"))
        if lanes < arriving:
            beat = self.record("gram_beat")
            shared += memory(beat, gram_beats(core)) + adder(beat * lanes / arriving)
        shared += credit(self.record("scales") + lanes * self.entry(), registered=False)
        return lanes * lane + shared + register(self.hardware.lama_lanes * self.entry())

    def entry(self) -> int:
        return self.bits("a", "a") + self.varies * self.bits("w")

    def start(self) -> float:
        scales = memory(self.record("scales"), 2 * self.user_beats)
        estimate = self.scale(2, "mrc", "gain", "x") + 2 * rounding(self.bits("z"))
        passed_on = delay(self.record("estimate", "s", "rho", "history"))
        user = scales + estimate + self.precision() + passed_on
        return self.user_lanes * user + self.results("estimate")

    def damping(self, *signals: str) -> float:
        damped = self.design.damping < 1
        return damped * sum(self.multiplier(18, 18) + 3 * adder(self.bits(s)) for s in signals)

    def rotation(self, signal: str) -> float:
        return self.complex_products(1, "phasor", signal) + 2 * rounding(self.bits(signal))

    def unstalled(self, width: int) -> float:
        """With a grid, a FIFO ends the pipelines that otherwise stall."""
        return core_of(self.design).grid * credit(self.user_lanes * width)

    def posterior(self) -> float:
        entries = 2 ** (self.bits("magnitude", "log_rho") + bool(self.code))
        tables = table(self.bits("s"), entries, 2) + table(self.bits("var"), entries, 2)
        address = 2 * adder(self.bits("z", "magnitude", "log_rho")) + self.bits("rho")
        turning = 0.0
        if core_of(self.design).grid:
            waiting = delay(self.bits("rho", "var", "phasor", "phasor")) + register(
                self.bits("rho")
            )
            turning = self.rotation("z") + self.rotation("s") + waiting
        return tables + address + adder(2 * self.bits("s", "var")) + turning

    def denoise(self) -> float:
        residual = adder(2 * self.bits("belief.residual"))
        passed_on = delay(self.record("belief", "s", "variance"))
        user = self.posterior() + residual + passed_on + self.damping("s", "s")
        return self.user_lanes * user + self.unstalled(self.record("belief"))

    def sweep(self, banks: int) -> float:
        lanes = min(self.hardware.lama_lanes, self.users)
        beats, beliefs = ceil_div(self.users, lanes), lanes * self.bits("s", "s", "var")
        matrix = memory(lanes * self.entry(), self.user_beats * beats * banks)
        variances = adder(lanes * self.bits("var"))
        if self.varies:
            variances = self.dot(lanes, "w", "var", beats)
        sums = self.complex_dot(lanes, "a", "s", beats) + variances
        row = matrix + sums + rounding(self.bits("interference"))
        return register(beliefs) + memory(beliefs, 3 * beats) + self.user_lanes * row

    def cancel(self) -> float:
        own = self.record("belief", "variance")
        onsager = self.scale(1, "interference", "rho", "b") + self.scale(
            2, "belief.residual", "b", "v"
        )
        passed_on = memory(own, 2 * self.user_beats + 10) + delay(own)
        rest = self.precision() + self.damping("v", "v", "interference")
        estimate = onsager + 4 * rounding(self.bits("z"))
        users = self.user_lanes * (estimate + passed_on + rest) + self.results("estimate")
        return self.sweep(self.hardware.matrix_banks) + users
