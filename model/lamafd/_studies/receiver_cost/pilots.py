"""The area of the blocks in _spec/receiver/pilots.py."""

from lamafd._studies.block_cost import Blocks


class PilotsBlocks(Blocks):
    pass
