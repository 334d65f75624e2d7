"""What a design with input = "grid" has around each equalizer, and behind fusion."""

from lamafd._spec.blocks import Block, Port, Products, Work, for_each_user
from lamafd._spec.core import Core
from lamafd._spec.design import core_of
from lamafd._spec.fields import FLAG, Field, Length, Number, record, signal, unsigned, user_record
from lamafd._spec.formats import Format
from lamafd._spec.receiver.numbers import ALLOCATION_NUMBER, LAYER_NUMBER, SLOT_SEQUENCE
from lamafd._spec.records import BAD_FRAME, TAG
from lamafd._spec.tags import SYMBOL_WIDTH

VECTOR_COUNT_WIDTH = 16  # 275 PRBs have fewer resource elements
MEAN_BITS = 4  # the fraction bits that a mean has beyond those of its terms
SYMBOL_TIME = Format(True, SYMBOL_WIDTH + 2, 1)  # from the middle of the DM-RS symbols


def mean_variance(core: Core) -> Format:
    variance = core.formats["variance"]
    return Format(False, variance.width + MEAN_BITS, variance.fraction + MEAN_BITS)


_MEAN = Number("mean_variance", lambda design: mean_variance(core_of(design)))
_SUM = Number(
    "variance_sum",
    lambda design: Format(False, core_of(design).formats["variance"].width + VECTOR_COUNT_WIDTH, 0),
    whole=True,
)
_USERS_PER_BEAT = Length(
    "users_per_beat", lambda design: core_of(design).parallelism.users_per_beat
)

OFFSET = user_record(
    "offset",
    "What an opening or a closing vector tells of one user.",
    Field("step", signal("phase_step"), "in turns for each symbol, or for each subcarrier"),
    Field(
        "weight",
        signal("rho"),
        "of this cluster's step in the mean of all",
        needed=lambda design: not core_of(design).pd,
    ),
)

VARIANCE_TOTALS = record(
    "variance_totals",
    "In the place of a beat of an opening or a closing vector.",
    Field("sums", _SUM, "of each user's variances, as integers", length=_USERS_PER_BEAT),
    Field("vectors", unsigned("vector_count", VECTOR_COUNT_WIDTH), "the terms of each sum"),
    TAG,
    BAD_FRAME,
)

MEASUREMENT = record(
    "measurement",
    "A beat of the port measurements: one layer, or an allocation without any.",
    Field("slot_sequence", SLOT_SEQUENCE, "as in the schedule"),
    Field("allocation", ALLOCATION_NUMBER, "the slot's allocations before this one"),
    Field("layer", LAYER_NUMBER, "in the schedule's order"),
    Field("no_layer", FLAG, "the allocation has none, and the next three fields are 0"),
    Field("delay_step", signal("phase_step"), "in turns for each subcarrier"),
    Field("frequency_step", signal("phase_step"), "in turns for each symbol"),
    Field("mean_variance", _MEAN, "of the layer's z"),
    BAD_FRAME,
    Field("last", FLAG, "the slot's last beat"),
)


def _passes_on(core: Core, antennas: int) -> Work:
    return for_each_user(core, 0)


def _phase_products(core: Core) -> Products:
    return [("phase_step", SYMBOL_TIME)]


_MRC, _EQUALIZED, _FUSED = Port("mrc_beat"), Port("equalized"), Port("fused")
_OFFSETS = Port("offset", "offsets")

OFFSET_ANGLES = Block(
    "offset_angles",
    _passes_on,
    {"in": _MRC},
    {"offsets": Port("offset", shared=True), "out": _MRC},
    part_of="offsets",
)
OFFSETS = Block(
    "offsets",
    lambda core, antennas: for_each_user(core, 1),
    {"offsets": _OFFSETS, "in": Port("mrc_beat", "tapped")},
    {"out": _MRC},
    products=_phase_products,
)
UPRIGHT = Block(
    "upright",
    lambda core, antennas: for_each_user(core, 4),
    {"in": _EQUALIZED},
    {"out": _EQUALIZED},
    products=lambda core: [("z", "phasor")],
    part_of="offsets",
)
SEND_OFFSETS = Block(
    "send_offsets",
    _passes_on,
    {"offsets": _OFFSETS, "in": _EQUALIZED},
    {"out": _EQUALIZED},
    part_of="offsets",
)
RECEIVE_OFFSETS = Block(
    "receive_offsets",
    _passes_on,
    {"in": _FUSED},
    {"offsets": Port("offset"), "out": _FUSED},
    part_of="report",
)
SUM_VARIANCES = Block(
    "sum_variances",
    _passes_on,
    {"in": _FUSED},
    {"totals": Port("variance_totals", "totals"), "out": _FUSED},
    part_of="report",
)
REPORT = Block(
    "report",
    lambda core, antennas: Work(0),
    {"offsets": _OFFSETS, "in": Port("variance_totals")},
    {"out": Port("measurement")},
)

ROOT_RECORDS = (OFFSET, VARIANCE_TOTALS, MEASUREMENT)
