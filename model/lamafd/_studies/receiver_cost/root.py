"""The area of the blocks in _spec/receiver/root.py."""

from lamafd._studies.block_cost import Blocks


class RootBlocks(Blocks):
    pass
