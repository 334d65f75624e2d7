"""The adder tree. Its sums are exact, so the tree's shape changes no bit."""

from collections.abc import Sequence

import numpy as np

from lamafd._bittrue.fixed import Complex, Fixed, Value


def node(terms: Sequence[Value]) -> Value:
    def total(parts: Sequence[Fixed]) -> Fixed:
        raws = np.broadcast_arrays(*(part.raw for part in parts))
        return Fixed(np.stack(raws), parts[0].format).sum(axis=0)

    if isinstance(terms[0], Complex):
        return Complex(total([term.re for term in terms]), total([term.im for term in terms]))
    return total(terms)
