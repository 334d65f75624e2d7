"""One call's inputs, as floats on the signal model's scale."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Bools, Complexes, Ints, Reals


@dataclass(frozen=True)
class Uplink:
    """The leading axes of y are the batch's. The others' broadcast to them."""

    h: Complexes  # (..., B, U)
    y: Complexes  # (..., B)
    n0: Reals  # (...)
    modulation: Ints  # (..., U), as codes
    active: tuple[int, ...]  # the clusters that count, in rising order
    # (..., E, U): the phasor by which each of the design's E equalizers takes a user to be turned.
    rotation: Complexes | None = None


def live_users(h: Complexes) -> Bools:
    """(..., U), from h (..., B, U). The others are idle layers: their columns are 0."""
    live: Bools = (h != 0).any(axis=-2)
    return live


def live_mean(energies: Reals) -> Reals:
    """The mean of the users' energies (..., U) without the idle ones, or 0 if all are idle."""
    mean: Reals = energies.sum(axis=-1) / np.maximum(np.count_nonzero(energies, axis=-1), 1)
    return mean
