"""What the RTL's recurring parts take of a 7-series FPGA, as Yosys maps them."""

import math
from collections.abc import Mapping

from lamafd._spec.core import DSP_WIDTHS
from lamafd._spec.parallelism import ceil_div

# A Virtex-7 690T has 433,200 LUTs, twice as many flip-flops, 3,600 DSP blocks and 1,470 block RAMs.
_LUT_EQUIVALENTS = {"lut": 1, "ff": 0.5, "dsp": 120, "bram": 295}
_FF, DSP, _BRAM = (_LUT_EQUIVALENTS[resource] for resource in ("ff", "dsp", "bram"))
_BRAM_BITS, _BRAM_WIDTH = 36 * 1024, 72


def lut_equivalents(area: Mapping[str, float]) -> float:
    """Each resource counts by its share of the chip. All the costs below are in this unit."""
    return sum(area[resource] * share for resource, share in _LUT_EQUIVALENTS.items())


def register(width: float) -> float:
    return width * _FF


def adder(width: float) -> float:
    """With its register."""
    return width + register(width)


def choice(width: float, among: float) -> float:
    """A LUT picks one of four."""
    return width * (among - 1) / 3


def rounding(width: float) -> float:
    """Saturation takes a second LUT."""
    return width + adder(width)


def skid(width: float) -> float:
    return width + register(2 * width)


def credit(width: float, registered: bool = True) -> float:
    """The FIFO at the end of a pipeline that never stalls, with its counters and valid bits."""
    return width * 4 / 6 + registered * register(width) + adder(40)


def delay(width: float) -> float:
    """A shift-register LUT for each bit."""
    return width


def dsp_blocks(left: int, right: int) -> int:
    """Every part of an operand but the highest gives up a bit to its sign."""
    pairs = zip(sorted((left, right)), DSP_WIDTHS, strict=True)
    return math.prod(ceil_div(bits - 1, most - 1) for bits, most in pairs)


def product(left: int, right: int, lut_products: int, smooth: bool = False) -> float:
    """Of signed operands. With `smooth`, a DSP block gets cheaper as its product nears the LUTs."""
    narrow, wide = sorted((left, right))
    if left * right <= lut_products:
        return (narrow - 0.5) * (wide + 2) + register(narrow / 2 * (wide + 2) + left + right)
    blocks = dsp_blocks(left, right)
    discount = smooth * DSP / 3 * lut_products / (left * right)
    # Each bit that it sheds brings a wide product nearer to one block.
    excess = max(narrow - DSP_WIDTHS[0], 0) + max(wide - DSP_WIDTHS[1], 0)
    discount += smooth * (blocks > 1) * DSP / 2 / max(excess, 1) ** 0.5
    return blocks * DSP - discount + (blocks > 1) * register(left + right)


def memory(width: float, depth: int) -> float:
    """With its counters. Four LUTs hold 32 × 6 bits."""
    in_luts = width * ceil_div(depth, 32) * 4 / 6 + register(width)
    in_blocks = _BRAM * max(width / _BRAM_WIDTH, width * depth / _BRAM_BITS)
    return min(in_luts, in_blocks) + adder(6 * depth.bit_length())


def table(width: int, entries: int, readers: int) -> float:
    """A block RAM serves two readers, and its smallest half 18 kbit."""
    in_luts = readers * width * max(entries / 64, 1)
    return min(in_luts, _BRAM * max(width * entries / _BRAM_BITS, 0.5)) + register(readers * width)
