"""The kinds of value, and the lengths, that the receiver's records share."""

from lamafd._spec.core import Core
from lamafd._spec.design import core_of
from lamafd._spec.fields import Length, Number, unsigned
from lamafd._spec.formats import Format
from lamafd._spec.signals import WORD
from lamafd._spec.tags import ALLOCATION_WIDTH, SLOT_SEQUENCE_WIDTH, SYMBOL_WIDTH

MOST_LAYERS = 12  # the DM-RS has no more ports

# The first pass over the pilots has to end before the second starts, so of a wide allocation it
# reads only the middle. More pilots would not change what it finds.
LEAST_MEASURED_PRBS, _MEASURED_CHANNELS = 32, 4096


def measured_for_one_layer(antennas: int) -> int:
    return _MEASURED_CHANNELS // antennas


def measured_prbs(prbs: int, layers: int, antennas: int) -> range:
    """Counted from the allocation's first, for a cluster with so many antennas."""
    enough = measured_for_one_layer(antennas) >> (layers - 1).bit_length()
    count = min(prbs, max(LEAST_MEASURED_PRBS, enough))
    return range((prbs - count) // 2, (prbs + count) // 2)


def most_layers(core: Core) -> int:
    return min(core.users, MOST_LAYERS)


def antenna_beats(core: Core, antennas: int) -> int:
    """The beats that carry one resource element of a cluster."""
    return antennas // core.parallelism.antennas_per_beat


def most_antenna_beats(core: Core) -> int:
    return antenna_beats(core, max(core.cluster_sizes))


LAYERS = Length("most_layers", lambda design: most_layers(core_of(design)))

GRID_WORD = Number("grid_word", lambda design: WORD)
SLOT_SEQUENCE = unsigned("slot_sequence", SLOT_SEQUENCE_WIDTH)
ALLOCATION_NUMBER = unsigned("allocation_number", ALLOCATION_WIDTH)
SYMBOL_NUMBER = unsigned("symbol_number", SYMBOL_WIDTH)
PRB_NUMBER = unsigned("prb_number", 9)
SUBCARRIER_NUMBER = unsigned("subcarrier_number", 4)  # within a PRB
LAYER_NUMBER = unsigned("layer_number", 4)
CDM_GROUP = unsigned("cdm_group", 2)
ANTENNA_BEAT = Number(
    "antenna_beat",
    lambda design: Format(False, max((most_antenna_beats(core_of(design)) - 1).bit_length(), 1), 0),
    whole=True,
)
