"""What names a vector and a channel on their way through the core.

With input = "channel" the user chooses both. With a grid, each cluster derives them from the
schedule, so all clusters agree again at the start of every slot.
"""

from lamafd._spec.core import Core

SYMBOL_WIDTH, SUBCARRIER_WIDTH, ALLOCATION_WIDTH, SLOT_SEQUENCE_WIDTH = 4, 12, 5, 4
MOST_ALLOCATIONS = 1 << ALLOCATION_WIDTH  # in a slot
CHANNEL_COUNT_WIDTH = 16  # 14 allocations of 275 PRBs, one after the other, have fewer channels

# Before and after its data, an allocation has a channel with one vector that carries a measurement
# through the links. In place of a symbol, their tags hold these.
OPENING, CLOSING = 14, 15
STEPS_IN_ANGLE = 4  # such a measurement's angle is the phase of so many symbols, or subcarriers


def tag_width(core: Core) -> int:
    grid = SYMBOL_WIDTH + SUBCARRIER_WIDTH + ALLOCATION_WIDTH + SLOT_SEQUENCE_WIDTH
    return grid if core.grid else 8


def sequence_width(core: Core) -> int:
    return CHANNEL_COUNT_WIDTH + SLOT_SEQUENCE_WIDTH if core.grid else 8


def grid_tag(sequence: int, allocation: int, subcarrier: int, symbol: int) -> int:
    """The subcarrier counts from the allocation's first."""
    place = (sequence << ALLOCATION_WIDTH | allocation) << SUBCARRIER_WIDTH | subcarrier
    return place << SYMBOL_WIDTH | symbol


def opening_tag(sequence: int, allocation: int, first_dmrs: int, last_dmrs: int) -> int:
    """H is the channel midway between these two symbols."""
    return grid_tag(sequence, allocation, first_dmrs + last_dmrs, OPENING)


def closing_tag(sequence: int, allocation: int, layers: int, ends_slot: bool) -> int:
    return grid_tag(sequence, allocation, ends_slot << 4 | layers, CLOSING)
