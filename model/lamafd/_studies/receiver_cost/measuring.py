"""The area of the blocks in _spec/receiver/measuring.py."""

from lamafd._studies.block_cost import Blocks


class MeasuringBlocks(Blocks):
    pass
