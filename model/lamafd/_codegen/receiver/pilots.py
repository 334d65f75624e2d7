"""The constants of the blocks in _spec/receiver/pilots.py."""

from functools import cache

from lamafd._codegen.table import BlockConstants, Table
from lamafd._spec.allocation import MOST_POSITIONS
from lamafd._spec.design import Design
from lamafd._spec.receiver.pilots import GOLD_ENTRIES, GOLD_WIDTH

# The hardware reaches an allocation's first pilot from the table's entry before it, in hops of two
# pilots. A PRB has three hops in type 1, and two in type 2.
_HOP_BITS = 4
_FINE_BITS = 5  # of a count of hops: those that do not address the table
_SKIPPED = 1600  # N_c of TS 38.211 5.2.1
_X2_TAPS = 1 << GOLD_WIDTH | 0b1111


@cache
def _gold_states() -> tuple[tuple[int, int], ...]:
    """Each is x1 and the mask, as in the record gold_state."""
    x1, mask, states, spacing = 1, 1, [], _HOP_BITS << _FINE_BITS
    for n in range(-_SKIPPED, GOLD_ENTRIES * spacing):
        if n >= 0 and n % spacing == 0:
            states.append((x1, mask))
        x1 = x1 >> 1 | ((x1 ^ x1 >> 3) & 1) << GOLD_WIDTH - 1
        mask = mask << 1 ^ _X2_TAPS * (mask >> GOLD_WIDTH - 1)
    return tuple(states)


def add_constants(design: Design, constants: BlockConstants) -> None:
    constants.sizes |= {
        "most_positions": MOST_POSITIONS,
        "gold_hop_bits": _HOP_BITS,
        "gold_fine_bits": _FINE_BITS,
    }
    constants.tables["gold_x1"] = Table(GOLD_WIDTH, [x1 for x1, _ in _gold_states()])
    constants.tables["gold_mask"] = Table(GOLD_WIDTH, [mask for _, mask in _gold_states()])
