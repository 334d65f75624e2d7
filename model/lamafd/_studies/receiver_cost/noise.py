"""The area of the blocks in _spec/receiver/noise.py."""

from lamafd._studies.block_cost import Blocks


class NoiseBlocks(Blocks):
    pass
