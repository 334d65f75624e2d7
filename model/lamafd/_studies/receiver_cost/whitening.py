"""The area of the blocks in _spec/receiver/whitening.py."""

from lamafd._studies.block_cost import Blocks


class WhiteningBlocks(Blocks):
    pass
