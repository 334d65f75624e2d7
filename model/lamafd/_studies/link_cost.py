"""The area of the blocks from the equalizer's output to z, in LUT equivalents."""

from lamafd._spec.blocks import gram_beats
from lamafd._spec.compact import layout
from lamafd._spec.design import core_of
from lamafd._spec.parallelism import ceil_div
from lamafd._spec.record_table import RECORDS
from lamafd._spec.signals import LLR_CONSTANT, llr_sum
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, choice, credit, delay, memory, register, rounding, skid

_ALIGNMENT = 200  # a node's comparators, for each link


class LinkBlocks(Blocks):
    def link_bits(self) -> int:
        """Only PD sends N0."""
        return self.record("link", *() if core_of(self.design).pd else ("n0",))

    def shifter(self, bits: int) -> float:
        """To or from the compact link's floats: a LUT level for each two bits of the exponent."""
        return ceil_div(self.bits("link_exponent"), 2) * bits

    def wires(self) -> float:
        return 0

    send_vote = receive_vote = link_in = downsize = wires

    def weigh(self) -> float:
        long_flags = core_of(self.design).grid * self.user_lanes * adder(self.record("flags"))
        return self.weighting() + long_flags + self.unstalled(self.record("vote"))

    def weighting(self) -> float:
        return self.scale(2 * self.user_lanes, "z", "rho", "weighted")

    def send_terms(self) -> float:
        """The vectors m that wait while G has the link."""
        beats = self.hardware.waiting_vectors * core_of(self.design).link_beats
        return memory(self.hardware.link_users * self.record("mrc_beat"), beats)

    receive_terms = send_terms

    def link_out(self) -> float:
        return memory(self.link_bits(), 4)

    def round_vote(self) -> float:
        user = rounding(self.bits("link_z", "link_z", "link_rho")) + self.shifter(self.bits("rho"))
        return self.user_lanes * user + register(self.link_bits())

    def widen_vote(self) -> float:
        return self.weighting() + self.user_lanes * self.shifter(
            self.bits("rho", "weighted", "weighted")
        )

    def terms(self, mrc: str, gram: str) -> int:
        """The bits of a beat of m and of a beat of G."""
        users, lanes = self.hardware.link_users, self.hardware.normalise_lanes
        return 2 * users * self.bits(mrc) + lanes * self.bits(gram)

    def round_terms(self) -> float:
        rounded = rounding(self.terms("link_mrc", "link_gram"))
        results = credit(self.link_bits(), registered=False)
        return rounded + self.widen_terms() + register(self.link_bits()) + results

    def widen_terms(self) -> float:
        return self.shifter(self.terms("mrc", "gram")) + register(self.link_bits())

    def pack(self) -> float:
        """It holds two frames, and computes their check word."""
        sizes = layout(self.design, sums=False)
        frames = sizes.vector + sizes.row
        # A shorter frame may pad better in a wider beat, which a search would take for a loss.
        beat = frames // core_of(self.design).link_beats if self.smooth else sizes.beat
        framing = register(2 * frames) + (frames + choice(frames, 2)) / 2 + skid(beat)
        return framing + 3 * beat + adder(50)

    unpack = pack

    def node(self) -> float:
        width, lanes = self.link_bits(), RECORDS["link"].field("lanes").bits(self.design)
        each_link = credit(width) + register(2 * width) + adder(lanes) + _ALIGNMENT
        return len(self.design.cluster_sizes) * each_link + credit(width, registered=False)

    def mirror(self) -> float:
        """Each lane has its part of the transposed copy, and picks from that."""
        lanes, entry = self.hardware.normalise_lanes, self.bits("gram")
        words = 2 * gram_beats(core_of(self.design))
        lane = (
            memory(lanes * entry, ceil_div(words, lanes)) + choice(entry, lanes) + adder(2 * entry)
        )
        results = credit(self.record("gram_beat"), registered=False)
        return memory(lanes * entry, words) + lanes * lane + results

    def fusion(self) -> float:
        estimate = self.scale(2, "numerator", "reciprocal", "z")
        estimate += 2 * rounding(self.bits("numerator"))
        shifts = 2 * (delay(self.bits("weighted")) + 2 * adder(self.bits("numerator")))
        core = core_of(self.design)
        exact, llr = llr_sum(core.formats, len(core.equalizer_sizes)), self.format("llr")
        near = min(exact.width, max(llr.width + 1 - llr.fraction + exact.fraction, 2))
        terms = 2 ** (self.code + 2) - 4 + self.code
        constant = LLR_CONSTANT.width + 1
        llrs = 2 * self.multiplier(self.bits("votes.weighted"), constant)
        llrs += 2 * terms * adder(near) + self.code * (2 * adder(exact.width) + adder(near))
        if self.code:
            llrs += self.multiplier(self.bits("votes.rho") + 1, constant)
        user = estimate + shifts + llrs + self.reciprocal("rho", "variance")
        outputs = self.record("fused", "tag")
        return self.user_lanes * user + credit(outputs) + rounding(outputs)
