"""The records that every core has.

The structs of the RTL and the kernel, the frames of the ports, the benches' packing and the
cost model's bits all follow from these declarations.
"""

from dataclasses import replace

from lamafd._spec.design import Design, core_of
from lamafd._spec.fields import FLAG, Field, Length, Number, record, signal, unsigned, user_record
from lamafd._spec.formats import Format
from lamafd._spec.link import INDEX_WIDTH, Link, antennas_width, position_width
from lamafd._spec.tags import sequence_width, tag_width

USERS = Length("users", lambda design: design.users)
ANTENNAS_PER_BEAT = Length(
    "antennas_per_beat", lambda design: core_of(design).parallelism.antennas_per_beat
)
_ENTRIES = Length("normalise_lanes", lambda design: core_of(design).parallelism.normalise_lanes)
_LANES = Length("link_lanes", lambda design: Link.of(design).lanes)
_USERS_PER_BEAT = Length(
    "users_per_beat", lambda design: core_of(design).parallelism.users_per_beat, user_lanes=True
)
_LINK_USERS = Length(
    "link_users", lambda design: core_of(design).parallelism.link_users, user_lanes=True
)
_LLRS = Length(
    "llrs_per_beat",
    lambda design: core_of(design).constellation.bits * _USERS_PER_BEAT.count(design),
)


def _sum_of_votes(name: str) -> Number:
    """PD has only one vote."""

    def summed(design: Design) -> Format:
        core = core_of(design)
        return core.formats[name].summed(len(core.equalizer_sizes))

    return Number(f"{name}_sum", summed)


MODULATION = unsigned("modulation", 2)
_ANTENNAS = Number("antennas", lambda design: Format(False, antennas_width(design), 0), whole=True)
_TAG_BITS = Number("tag", lambda design: Format(False, tag_width(core_of(design)), 0), whole=True)
_SEQUENCE = Number(
    "sequence", lambda design: Format(False, sequence_width(core_of(design)), 0), whole=True
)
_POSITION = Number("position", lambda design: Format(False, position_width(design), 0), whole=True)
_CORRECTION = Number(
    "correction", lambda design: Format(True, core_of(design).correction_width, 0), whole=True
)
_LANE = Number("link_lane", lambda design: Format(True, Link.of(design).lane_width, 0), whole=True)
_ROTATION = Number(
    "rotation", lambda design: core_of(design).formats.get("phasor", Format(True, 2, 0))
)

TAG = Field("tag", _TAG_BITS, "the vector's tag, from TUSER of y")
_LAST = Field("last", FLAG, "the vector is its channel's last")
_NUMBER = Field("number", _SEQUENCE, "the channel's sequence number")
_N0 = Field("n0", signal("n0"), "the noise power")
BAD_FRAME = Field("bad_frame", FLAG, "a frame on the way here was cut short, too long or missing")
SATURATED = Field("saturated", FLAG, "a value on the way here was out of its format's range")
Z = Field("z", signal("z"), "the estimate of the QAM symbol", complex=True)
RHO = Field("rho", signal("rho"), "the precision of z, 1/tau")

_LABEL = record(
    "label",
    "One user's part of a channel's header.",
    Field("modulation", MODULATION, "0 to 3, for QPSK to 256-QAM"),
    _NUMBER,
)
LABEL = Field("label", _LABEL, "of this user and channel")

_FLAGS = record(
    "flags",
    "The sideband of one user of one vector.",
    TAG,
    _LAST,
    BAD_FRAME,
    LABEL,
    SATURATED,
    Field(
        "rotation",
        _ROTATION,
        "by which a frequency offset has turned the QAM symbol. Only an equalizer has it",
        complex=True,
        needed=lambda design: core_of(design).grid,
    ),
)
FLAGS = Field("flags", _FLAGS, "of this user and vector")

_HEADER = record(
    "header",
    "A channel's settings, from its first beat.",
    _N0,
    Field("modulations", MODULATION, "each user's modulation", length=USERS),
    _NUMBER,
)

ROW = record(
    "row",
    "One antenna's row of H. All but h is read on a channel's last row.",
    Field("h", signal("h"), "an entry for each user", complex=True, length=USERS),
    Field("header", _HEADER, "of this channel"),
    BAD_FRAME,
)

SAMPLES = record(
    "samples",
    "A beat of y. All but y is read on a vector's last beat.",
    Field(
        "y",
        signal("y"),
        "a sample for each antenna of the beat",
        complex=True,
        length=ANTENNAS_PER_BEAT,
    ),
    TAG,
    _LAST,
    BAD_FRAME,
)

GRAM_BEAT = record(
    "gram_beat",
    "Part of one user's row of G.",
    Field("gram", signal("gram"), "0 past the row's end", complex=True, length=_ENTRIES),
    Field("diagonal", signal("gram"), "the row's diagonal entry"),
    Field("antennas", _ANTENNAS, "how many G was summed over, if the equalizer needs to know"),
    _N0,
    BAD_FRAME,
    LABEL,
    SATURATED,
)

CORRECTIONS = record(
    "corrections",
    "What Winograd's identity adds to each sum over a channel's H.",
    Field("p", _CORRECTION, "each user's sum of h.re h.im, as integers", length=USERS),
)

MRC_BEAT = user_record(
    "mrc_beat",
    "One user's entry of m. Its label is 0: the label comes with G.",
    Field("mrc", signal("mrc"), "the matched filter's output", complex=True),
    FLAGS,
)

EQUALIZED = user_record("equalized", "What every equalizer gives for one user.", Z, RHO, FLAGS)

VOTE = user_record(
    "vote",
    "One equalizer's share in one user's fused estimate.",
    Field("weighted", signal("weighted"), "rho z", complex=True),
    RHO,
    FLAGS,
)

VOTES = user_record(
    "votes",
    "The sum of all the votes for one user.",
    Field("weighted", _sum_of_votes("weighted"), "the sum of rho z", complex=True),
    Field("rho", _sum_of_votes("rho"), "the sum of rho"),
    FLAGS,
)

_LINK_FLAGS = record(
    "link_flags",
    "The sideband of a link's beat. A beat of G uses the first user lane.",
    TAG,
    _LAST,
    BAD_FRAME,
    Field("modulations", MODULATION, "each user's modulation", length=_LINK_USERS),
    _NUMBER,
    replace(SATURATED, length=_LINK_USERS),
)

LINK = record(
    "link",
    "A beat between a cluster and fusion. Nodes add its lanes.",
    Field(
        "lanes", _LANE, "FD: rho z, then rho. PD: G with d in the last lane, or m", length=_LANES
    ),
    Field("n0", signal("n0"), "the noise power, in a beat of G"),
    Field("flags", _LINK_FLAGS, "of this beat"),
    Field("position", _POSITION, "the channel's beats before this one"),
    Field("of_gram", FLAG, "the beat is part of G. The exact link's ports omit this"),
    Field("frame_ends", FLAG, "the last beat of G, or of a vector"),
)

FRAME_HEAD = record(
    "frame_head",
    "The start of every frame on the compact link.",
    Field("index", unsigned("index", INDEX_WIDTH), "the channel's frames before this one"),
    _NUMBER,
    Field("of_gram", FLAG, "the frame is a row of G, and no vector"),
    _LAST,
    SATURATED,
    BAD_FRAME,
)

FUSED = record(
    "fused",
    "A beat of the core's output. User lanes past a vector's last user are 0.",
    replace(Z, length=_USERS_PER_BEAT),
    Field("variance", signal("variance"), "the error variance of z", length=_USERS_PER_BEAT),
    Field("llr", signal("llr"), "one for each bit of each user's QAM symbol", length=_LLRS),
    TAG,
    replace(SATURATED, length=_USERS_PER_BEAT),
    BAD_FRAME,
    Field("last_user", FLAG, "the vector's last beat"),
)

SHARED_RECORDS = (
    ROW,
    SAMPLES,
    GRAM_BEAT,
    CORRECTIONS,
    MRC_BEAT,
    EQUALIZED,
    VOTE,
    VOTES,
    LINK,
    FRAME_HEAD,
    FUSED,
)
