import operator

import numpy as np
import pytest
from fxpmath import Fxp
from hypothesis import given
from hypothesis import strategies as st

from lamafd._bittrue.fixed import Complex, Fixed, narrow, quantise
from lamafd._spec.formats import Format

formats = st.builds(Format, st.booleans(), st.integers(2, 9), st.integers(-3, 12))


def every_value(fmt):
    return Fixed(np.arange(fmt.min_raw, fmt.max_raw + 1), fmt)


@given(formats, formats)
def test_narrowing_agrees_with_fxpmath_on_every_input(wide, short):
    exact = every_value(wide)
    expected = Fxp(
        exact.value,
        short.signed,
        short.width,
        short.fraction,
        rounding="nearest_posinf",
        overflow="saturate",
    )
    for result, clipped in (narrow(exact, short), quantise(exact.value, short)):
        np.testing.assert_array_equal(result.raw, expected.val)
        error = result.value - exact.value
        np.testing.assert_array_equal(clipped, (error > short.lsb / 2) | (error <= -short.lsb / 2))


def test_ties_round_up_and_not_toward_zero():
    halves = Fixed(np.array([-3, -1, 1, 3]), Format(True, 4, 1))
    assert narrow(halves, Format(True, 4, 0))[0].raw.tolist() == [-1, 0, 1, 2]
    assert quantise([-3.7, -3.2, 0.49999999999999994], Format(True, 4, 0))[0].raw.tolist() == [
        -4,
        -3,
        0,
    ]


@pytest.mark.parametrize("width", [31, 32, 33])
def test_rounding_does_not_depend_on_the_machines_word(width):
    exact, _ = quantise(7961.625, Format(True, width, 3))
    assert narrow(exact, Format(True, width, 0))[0].raw == 7962


def test_values_far_out_of_range_saturate_with_their_sign():
    fmt = Format(True, 12, 11)
    assert quantise([1e30, -1e300], fmt)[0].raw.tolist() == [2047, -2048]
    huge = Fixed(np.array([2**61, -(2**61)]), Format(True, 63, -16))
    assert narrow(huge, fmt)[0].raw.tolist() == [2047, -2048]


@given(formats, formats, st.sampled_from([operator.add, operator.sub, operator.mul]))
def test_arithmetic_is_exact_and_fits_its_derived_format(left, right, operation):
    a, b = every_value(left)[:, None], every_value(right)
    for result, exact in [
        (operation(a, b), operation(a.value, b.value)),
        (-b, -b.value),
        (abs(b), abs(b.value)),
    ]:
        np.testing.assert_array_equal(result.value, exact)
        assert (
            result.format.min_raw <= result.raw.min() <= result.raw.max() <= result.format.max_raw
        )


def test_a_real_times_a_complex_value_is_exact_in_one_derived_format():
    parts = every_value(Format(True, 4, 2))
    product = Complex(parts, parts[::-1]) * Fixed(np.array(7), Format(False, 3, 5))
    assert product.re.format == product.im.format == Format(True, 7, 7)
    np.testing.assert_array_equal(product.value, (parts.value + 1j * parts.value[::-1]) * 7 / 32)


def test_a_matrix_product_past_53_bits_is_still_exact():
    fmt = Format(True, 24, 0)
    column = Fixed(np.full((4095, 1), fmt.max_raw), fmt)
    gram = Complex(column, column).hermitian_times(Complex(column, column))
    assert int(gram.re.raw[0, 0]) == 2 * 4095 * fmt.max_raw**2
