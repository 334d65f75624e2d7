"""Golden vectors carry floating point's estimate, also where ZF has none."""

import numpy as np

from lamafd import Design
from lamafd._spec.uplink import Uplink
from lamafd._vectors.estimates import float_estimates


def test_a_singular_channel_gets_zeros_and_leaves_the_others_alone():
    design = Design(antennas=2, users=2, clusters=1, equalizer="zf")
    h = np.array([[[[1, 1], [1, 1]]], [[[2, 0], [0, 1j]]]])
    y = np.array([[[1, 1]], [[1, 1]]], complex)
    uplink = Uplink(h, y, np.full((2, 1), 0.1), np.zeros((2, 1, 2), int), (0,))
    np.testing.assert_allclose(float_estimates(design, uplink), [[[0, 0]], [[0.5, -1j]]])
