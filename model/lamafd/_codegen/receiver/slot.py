"""The constants of the blocks in _spec/receiver/slot.py."""

from lamafd._codegen.table import BlockConstants
from lamafd._spec.allocation import MOST_POSITIONS, PRB
from lamafd._spec.design import Design
from lamafd._spec.dmrs import LAST_CRB, SPACINGS_KHZ, slots_in_frame
from lamafd._spec.receiver.numbers import LEAST_MEASURED_PRBS, measured_for_one_layer
from lamafd._spec.receiver.slot import PAGE_TABLES, SCHEDULE_PATIENCE, slot_pages


def add_constants(design: Design, constants: BlockConstants) -> None:
    constants.sizes |= {
        "slot_pages": slot_pages(design.prbs),
        "page_subcarriers": PRB,
        "page_tables": PAGE_TABLES,
        "schedule_patience": SCHEDULE_PATIENCE,
        "last_slot_number": slots_in_frame(max(SPACINGS_KHZ)) - 1,
        "last_first_crb": LAST_CRB,
        "most_dmrs_positions": MOST_POSITIONS,
        "least_measured_prbs": LEAST_MEASURED_PRBS,
        "measured_channels": measured_for_one_layer(antennas=1),
    }
