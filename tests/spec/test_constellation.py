from itertools import product

import numpy as np
import pytest

from lamafd._spec.constellation import Constellation

# TS 38.211, 5.1.3 to 5.1.6: one real dimension, from its bits as ±1.
STANDARD = {
    2: lambda a: a / np.sqrt(2),
    4: lambda a, b: a * (2 - b) / np.sqrt(10),
    6: lambda a, b, c: a * (4 - b * (2 - c)) / np.sqrt(42),
    8: lambda a, b, c, d: a * (8 - b * (4 - c * (2 - d))) / np.sqrt(170),
}


@pytest.mark.parametrize("size", STANDARD)
def test_bits_map_to_the_standards_symbols_and_back(size):
    bits = np.array(list(product([0, 1], repeat=size)))
    signs = 1 - 2 * bits.T
    symbols = STANDARD[size](*signs[0::2]) + 1j * STANDARD[size](*signs[1::2])
    np.testing.assert_allclose(Constellation(size).modulate(bits), symbols)
    np.testing.assert_array_equal(Constellation(size).decide(symbols + 0.05 - 0.05j), bits)
