"""The area of the blocks in _spec/receiver/slot.py."""

from lamafd._spec.allocation import PRB, SYMBOLS
from lamafd._spec.design import core_of
from lamafd._spec.parallelism import ceil_div
from lamafd._spec.receiver.numbers import antenna_beats
from lamafd._spec.receiver.slot import PAGE_TABLES, beats_per_word, slot_pages
from lamafd._spec.tags import MOST_ALLOCATIONS, SYMBOL_WIDTH
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, choice, credit, memory, register, skid

_BANK_WORDS, _GROUP_BANKS = 4096, 6  # as in lamafd_banked_memory
_REGION_BITS, _CONTROL_BITS = 48, 1700


def _banked(width: int, depth: int) -> float:
    banks = ceil_div(depth, _BANK_WORDS)
    each = memory(width, min(depth, _BANK_WORDS)) + register(width)
    return banks * each + ceil_div(banks, _GROUP_BANKS) * (register(width) + adder(width))


def _queue(width: int) -> float:
    return memory(width, PAGE_TABLES * MOST_ALLOCATIONS) + register(width)


class SlotBlocks(Blocks):
    def slot_buffer(self, antennas: int) -> float:
        lanes, beats = (
            self.hardware.antennas_per_beat,
            antenna_beats(core_of(self.design), antennas),
        )
        word, sample, halves = (
            self.bits("grid_words.words"),
            self.bits("sample"),
            beats_per_word(beats),
        )
        words, mantissas = 2 * lanes * word, 2 * lanes * sample
        exponents = lanes * max((word - sample).bit_length(), 1)
        stored, pages = mantissas + exponents, slot_pages(self.design.prbs)

        rounding = choice(mantissas, word - sample + 1) + 2 * adder(stored) + stored
        writer = skid(words) + register(2 * words) + memory(words, PRB * beats + 5) + rounding
        lines = pages * beats // halves
        store = halves * (_banked(mantissas, PRB * lines) + _banked(exponents, lines))
        entries = PAGE_TABLES * self.design.prbs << SYMBOL_WIDTH
        tables = _banked(lines.bit_length(), entries) + memory(lines.bit_length(), pages)
        reader = credit(halves * stored, registered=False) + adder(stored)

        allocation = self.record("allocation")
        queues = 4 * (_queue(allocation) + _queue(_REGION_BITS)) + register(2 * allocation)
        coverage = 2 * memory(SYMBOLS, self.design.prbs)
        return writer + store + tables + 3 * reader + queues + coverage + adder(_CONTROL_BITS)
