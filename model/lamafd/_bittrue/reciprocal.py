"""1/x without a divider: a normalising shift and a table."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Ints
from lamafd._bittrue.fixed import Fixed
from lamafd._bittrue.tables import reciprocal_table
from lamafd._spec.design import Design, core_of
from lamafd._spec.formats import Format


@dataclass(frozen=True)
class Reciprocal:
    """1/x = mantissa / 2^e, where 2^e is the leading one of x."""

    mantissa: Fixed
    leading_zeros: Ints
    divisor: Format

    def scale(self, value: Fixed) -> Fixed:
        """value / 2^e, exactly."""
        most = self.divisor.width - 1
        fraction = value.format.fraction + most - self.divisor.fraction
        fmt = Format(value.format.signed, value.format.width + most, fraction)
        return Fixed(value.raw << self.leading_zeros, fmt)

    @property
    def exponent(self) -> Ints:
        """−e."""
        return self.leading_zeros - (self.divisor.width - 1 - self.divisor.fraction)

    @property
    def exact(self) -> Fixed:
        return self.scale(self.mantissa)


def reciprocal(design: Design, x: Fixed) -> Reciprocal:
    """The reciprocal of an unsigned x. That of 0 is 0, which silences a user who is not heard."""
    width, index_bits = x.format.width, core_of(design).formats["reciprocal_index"].width
    _, bit_length = np.frexp(np.maximum(x.raw, 1))
    leading_zeros = width - bit_length.astype(np.int64)
    # The bits after the leading one address the table, and the rest are dropped.
    index = (x.raw << (leading_zeros + index_bits) >> (width - 1)) & ((1 << index_bits) - 1)
    mantissa = reciprocal_table(design)[index].rearranged(lambda raw: raw * (x.raw != 0))
    return Reciprocal(mantissa, leading_zeros, x.format)
