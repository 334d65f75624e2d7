"""An estimate of a design's area in LUT equivalents, from the parts that its RTL is built of.

scripts/synthesis_benchmark.py holds it against `lamafd synth`.
"""

from collections import Counter

from lamafd._spec.chain import instances
from lamafd._spec.design import Design
from lamafd._spec.receiver.slot import SLOT_BUFFER
from lamafd._studies.inverse_cost import InverseBlocks
from lamafd._studies.link_cost import LinkBlocks
from lamafd._studies.parts import DSP, dsp_blocks
from lamafd._studies.receiver_cost.filtering import FilteringBlocks
from lamafd._studies.receiver_cost.measuring import MeasuringBlocks
from lamafd._studies.receiver_cost.noise import NoiseBlocks
from lamafd._studies.receiver_cost.pilots import PilotsBlocks
from lamafd._studies.receiver_cost.root import RootBlocks
from lamafd._studies.receiver_cost.slot import SlotBlocks
from lamafd._studies.receiver_cost.whitening import WhiteningBlocks

_LUT_SHARE = 0.6  # of the cost without DSP blocks, in the presets. The rest is flip-flops and RAM


class _Blocks(
    InverseBlocks,
    LinkBlocks,
    SlotBlocks,
    PilotsBlocks,
    MeasuringBlocks,
    FilteringBlocks,
    NoiseBlocks,
    WhiteningBlocks,
    RootBlocks,
):
    """A method for each block, under its name."""


def cost(design: Design, smooth: bool = False) -> float:
    """A search takes `smooth`, or it would see no gain in the bits before a DSP block is freed."""
    return sum(cost_by_block(design, smooth).values())


def cost_by_block(design: Design, smooth: bool = False) -> dict[str, float]:
    return _costs(_Blocks(design, smooth))


def dsp_blocks_and_luts(design: Design) -> tuple[float, float]:
    """The slot buffers are left out of the LUTs, since they are nearly all block RAM."""
    costs = _costs(_WithFreeDsp(design, smooth=False))
    logic = sum(costs.values())
    return (cost(design) - logic) / DSP, _LUT_SHARE * (logic - costs.get(SLOT_BUFFER.name, 0))


class _WithFreeDsp(_Blocks):
    def multiplier(self, left: int, right: int, may_be_luts: bool = True) -> float:
        in_luts = may_be_luts and left * right <= self.hardware.lut_products
        return super().multiplier(left, right, may_be_luts) - (not in_luts) * DSP * dsp_blocks(
            left, right
        )


def _costs(blocks: _Blocks) -> dict[str, float]:
    costs: dict[str, float] = {}
    counts = Counter((each.block, each.antennas) for each in instances(blocks.design))
    for (block, antennas), count in counts.items():
        each = getattr(blocks, block.name)(*[antennas] * ("antennas" in block.constants))
        costs[block.reported_as] = costs.get(block.reported_as, 0) + count * each
    return costs
