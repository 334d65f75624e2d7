"""The records that pass between the blocks of the equalizers that invert G."""

from lamafd._spec.design import Design, core_of
from lamafd._spec.fields import FLAG, Field, Length, Number, record, signal, user_record
from lamafd._spec.formats import Format
from lamafd._spec.records import BAD_FRAME, FLAGS, LABEL, RHO, SATURATED, Z


def _zeros(design: Design) -> Format:
    """Counts the leading zeros of a positive value in the format of `factor`."""
    return Format(False, max(core_of(design).formats["factor"].width - 2, 1).bit_length(), 0)


_FACTOR_LANES = Length("factor_lanes", lambda design: core_of(design).inverse.factor_lanes)
_SPREAD_LANES = Length("spread_lanes", lambda design: core_of(design).inverse.spread_lanes)
_TAU = Field("tau", signal("tau"), "the error variance of L-MMSE's z, or 0 if the user is unheard")
_NOISE = Field("noise", signal("noise"), "N0/d")
_UNUSABLE = Field(
    "unusable", FLAG, "a value of the cancelling pass saturated, so the mix ignores it"
)

_NOTE_RECORD = record(
    "note",
    "The sideband of one user's row in the factorisation.",
    Field("shift", signal("shift"), "the user's scale, in octaves above the least"),
    Field("loading", signal("loading"), "N0 on the user's scale"),
    Field("silent", FLAG, "the user's entry of G's diagonal is 0"),
    BAD_FRAME,
    LABEL,
)
_NOTE = Field("note", _NOTE_RECORD, "of this row")

_DIVISOR = record(
    "divisor",
    "The reciprocal of a pivot.",
    Field("mantissa", signal("pivot_reciprocal"), "of the reciprocal"),
    Field("zeros", Number("zeros", _zeros, whole=True), "the pivot's leading zeros"),
)

BALANCED_WORD = record(
    "balanced_word",
    "Part of a row of the scaled G + N0 I. A row ends with the word that holds its diagonal.",
    Field("entries", signal("factor"), "0 past the diagonal", complex=True, length=_FACTOR_LANES),
    _NOTE,
    Field("saturated", FLAG, "in this channel. It is read on the channel's last word"),
)

FACTOR_WORD = record(
    "factor_word",
    "Part of a row of the inverse of L. A row ends with the word that holds its diagonal.",
    Field("entries", signal("factor"), "0 past the diagonal", complex=True, length=_SPREAD_LANES),
    Field("pivot", _DIVISOR, "of this row"),
    _NOTE,
    Field("saturated", FLAG, "in this channel, or ZF found it singular"),
    Field("broken", FLAG, "the elimination saturated, so the factor means nothing"),
)

RELIABILITY = record(
    "reliability",
    "One user's bias correction and error variance. All are 0 if the user is unheard.",
    Field("unbias", signal("unbias"), "1/mu"),
    _TAU,
    RHO,
    BAD_FRAME,
    LABEL,
    SATURATED,
)

DIVIDED = user_record(
    "divided",
    "One row between the two triangular products.",
    Field("quotient", signal("quotient"), "the first product over the pivot", complex=True),
    FLAGS,
)

SOLVED = user_record(
    "solved",
    "One user's entry of K m. A saturation in any row has reached every user's flags.",
    Field("biased", signal("biased"), "K m", complex=True),
    FLAGS,
)

LINEAR = user_record("linear", "One user after L-MMSE or ZF.", Z, RHO, _TAU, FLAGS)

MATCHED = user_record(
    "matched",
    "One user after the matched filter.",
    Field("x", signal("x"), "m/d", complex=True),
    _NOISE,
    _UNUSABLE,
)

REFINED = user_record(
    "refined",
    "One user's two estimates.",
    Field("z", signal("z"), "L-MMSE's estimate", complex=True),
    _TAU,
    Field("cancelled", signal("z"), "the estimate after cancelling", complex=True),
    Field("excess", signal("excess"), "its variance above the noise, 2 W var"),
    _NOISE,
    _UNUSABLE,
    FLAGS,
)

INVERSE_RECORDS = (
    BALANCED_WORD,
    FACTOR_WORD,
    RELIABILITY,
    DIVIDED,
    SOLVED,
    LINEAR,
    MATCHED,
    REFINED,
)
