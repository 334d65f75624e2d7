"""The area of the blocks in _spec/receiver/slot.py."""

from lamafd._studies.block_cost import Blocks


class SlotBlocks(Blocks):
    pass
