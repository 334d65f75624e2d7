import numpy as np
import pytest

from lamafd import Design
from lamafd._bittrue.fixed import Fixed
from lamafd._bittrue.reciprocal import reciprocal
from lamafd._spec.formats import Format


@pytest.mark.parametrize("index_bits", [3, 8])
def test_the_error_is_within_half_a_table_step_for_every_input(index_bits):
    design = Design(formats={"reciprocal_index": index_bits, "reciprocal": 12})
    x = Fixed(np.arange(1 << 14), Format(False, 14, 9))
    inverse = reciprocal(design, x).exact.value
    assert inverse[0] == 0
    worst = np.abs(inverse[1:] * x.value[1:] - 1).max()
    assert 2.0 ** -(index_bits + 2) < worst <= 2.0 ** -(index_bits + 1) + 2.0**-12
