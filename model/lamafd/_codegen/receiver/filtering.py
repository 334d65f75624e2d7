"""The constants of the blocks in _spec/receiver/filtering.py."""

from functools import cache
from itertools import product

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.fixed import Fixed, quantise
from lamafd._codegen.table import BlockConstants, Table
from lamafd._receiver.arithmetic import BitTrue
from lamafd._receiver.filters import FILTERS, WINDOW, aimed, wiener
from lamafd._spec.allocation import CDM_GROUPS, PRB
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format
from lamafd._spec.receiver.filtering import FILTER_TAPS
from lamafd._spec.receiver.pilots import FILTER_NUMBER

# A filter's windows in the tables' order: the DM-RS type, the width, and the PRB's place there.
_WINDOWS = [
    (dmrs_type, prbs, position)
    for dmrs_type, prbs in product(CDM_GROUPS, range(1, WINDOW + 1))
    for position in range(prbs)
]


@cache
def _coefficients(fmt: Format) -> Fixed:
    """(orders, words). Taps change fastest, then windows, then filters, then `shared`."""
    arithmetic, columns = BitTrue({"coefficient": fmt}), []
    for shared, number, (dmrs_type, prbs, position) in product(
        (False, True), range(FILTERS), _WINDOWS
    ):
        differences = wiener(dmrs_type, prbs, number, shared).differences
        columns.append(aimed(arithmetic, dmrs_type, differences)[position])
    return quantise(arithmetic.constant("coefficient", np.hstack(columns)), fmt)[0]


def _window_starts() -> tuple[Ints, int]:
    """By {type_2, width, place}, within a filter's words. Also how many words that has."""
    starts, words = np.zeros((2, 4, 4), np.int64), 0
    for dmrs_type, prbs, position in _WINDOWS:
        starts[dmrs_type - 1, prbs, position] = words
        words += prbs * PRB // CDM_GROUPS[dmrs_type]
    return starts, words


def add_constants(design: Design, constants: BlockConstants) -> None:
    coefficients = _coefficients(core_of(design).formats["coefficient"])
    orders, words = coefficients.raw.shape
    address = Format(False, (words - 1).bit_length(), 0)
    window_starts, each = _window_starts()
    filter_starts = np.zeros((2, 1 << FILTER_NUMBER.bits(design)), np.int64)  # by {shared, filter}
    filter_starts[:, :FILTERS] = each * np.arange(2 * FILTERS).reshape(2, -1)

    constants.sizes |= {"filter_taps": FILTER_TAPS, "filter_words": words}
    constants.formats["filter_address"] = address
    constants.tables |= {
        "filter_start": Table.of(Fixed(filter_starts.ravel(), address)),
        "window_start": Table.of(Fixed(window_starts.ravel(), address)),
        **{f"difference{order}": Table.of(coefficients[order]) for order in range(orders)},
    }
