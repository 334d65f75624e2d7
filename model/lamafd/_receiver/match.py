"""Whether a layer's pilots are in the grid at all. This is a diagnosis, and changes no output."""

from collections.abc import Sequence

import numpy as np

from lamafd._receiver.correlate import Correlations

_BEYOND_CHANCE = 8.0  # on top of one for each sum
_COHERENT = 0.6  # of the most that the sums can reach, where there are too few terms for chance


def unmatched(clusters: Sequence[Correlations]) -> bool:
    """With the right pilots, the terms of a correlation have one phase. With others, any phase.

    A strong layer with wrong pilots is as random as noise, but alike on all antennas. So the terms
    are added over the antennas first, and their own scatter is the yardstick. The sums
    across the positions do not count: a wrong n_scid spoils each position in the same way.
    """
    sums = [np.sum(terms, axis=0) for terms in zip(*(each.terms for each in clusters), strict=True)]
    energies = [np.vdot(terms, terms).real for terms in sums]
    evidence = sum(abs(t.sum()) ** 2 / e for t, e in zip(sums, energies, strict=True) if e)
    return bool(evidence < min(len(sums) + _BEYOND_CHANCE, _COHERENT * sum(map(len, sums))))
