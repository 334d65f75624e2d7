"""The area of the blocks in _spec/receiver/filtering.py."""

from lamafd._studies.block_cost import Blocks


class FilteringBlocks(Blocks):
    pass
