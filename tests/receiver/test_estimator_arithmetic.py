"""The estimator computes on doubles. These tests hold it against integers and against fxpmath."""

import cmath
import math
from fractions import Fraction

import numpy as np
import pytest
from fxpmath import Fxp

from lamafd import Allocation, Layer, receive
from lamafd._receiver.arithmetic import BitTrue
from lamafd._receiver.filters import FILTERS, NOISES, SPREADS, cubic, wiener
from lamafd._receiver.measure_program import Program, Settings, Sum
from lamafd._receiver.scalars import CORDIC_GAIN, COUNT, BitTrueScalars, Scalars
from lamafd._receiver.slot_buffer import slot_buffer
from lamafd._spec.design import core_of
from lamafd._spec.formats import Format
from lamafd._spec.receiver.measuring import SCALAR
from lamafd._spec.signals import RECEIVER_SIGNALS
from pusch import ARRAY, gaussian, send

FORMATS = dict(core_of(ARRAY).formats)


def nearest(value, fmt):
    """Of a Fraction, with ties toward +∞."""
    raw = math.floor(value * Fraction(2) ** fmt.fraction + Fraction(1, 2))
    return min(max(raw, fmt.min_raw), fmt.max_raw) * fmt.lsb


@pytest.mark.parametrize("fmt", ["s5/2", "u4/5", "s3/-1"])
def test_rounding_is_fxpmaths_on_every_small_input(fmt):
    fmt, values = Format.parse(fmt), np.arange(-2048, 2048) / 128
    arithmetic = BitTrue({"x": fmt})
    expected = Fxp(values + fmt.lsb / 2, fmt.signed, fmt.width, fmt.fraction, rounding="floor")
    assert np.array_equal(arithmetic.narrow("x", values), expected.get_val())
    assert arithmetic.saturations["x"] == np.sum(abs(expected.get_val() - values) > fmt.lsb / 2) + 1


@pytest.mark.parametrize("width", [4, 9, 16])
def test_the_slot_buffer_gives_each_antenna_prb_and_symbol_the_least_exponent_that_fits(width):
    rng = np.random.default_rng(width)
    parts = rng.integers(-(2**15), 2**15, (3, 14, 2, 24)) >> rng.integers(0, 16, (3, 14, 2, 1))
    parts[0, :4, 0] = np.array([[-256], [255], [256], [32767]])
    expected = np.zeros(parts.shape)
    for index in np.ndindex(parts.shape[:-1]):
        block, top = parts[index].tolist(), 1 << (width - 1)
        shift = next(e for e in range(16) if all(-top <= v >> e < top for v in block))
        expected[index] = [
            min((2 * v + (1 << shift)) >> (shift + 1), top - 1) << shift for v in block
        ]
    words = parts.astype(float).view(complex).reshape(3, 14, 24)
    stored = slot_buffer(BitTrue({"sample": Format(True, width, width - 1)}), words)
    assert np.array_equal(stored.T, expected.view(complex).reshape(3, 14, 24))
    assert np.array_equal(stored.T, words) == (width == 16)


def test_the_cordic_finds_every_angle_and_size():
    scalars = BitTrueScalars(BitTrue(FORMATS))
    values = 0.3 * gaussian(np.random.default_rng(0), 300)
    for value in [*np.rint(values / COUNT) * COUNT, 1, -1, 0.5j, -0.5j, 2 - 1j]:
        size, turns = scalars.polar(value.real, value.imag)
        assert size / CORDIC_GAIN == pytest.approx(abs(value), abs=12 * COUNT)
        assert abs(cmath.exp(2j * math.pi * turns) - value / abs(value)) < 1e-3
    assert scalars.polar(0, 0)[0] == 0


class Checked(BitTrueScalars):
    """Fails where the processor's registers would wrap, or a unit would leave its domain."""

    def __getattribute__(self, name):
        method = super().__getattribute__(name)
        if name not in vars(Scalars) or name.startswith("_"):
            return method

        def checked(*operands):
            result = method(*operands)
            values = [each for each in (*operands, *np.ravel(result)) if isinstance(each, float)]
            assert all(abs(each) < 2**SCALAR.integer for each in values), name
            assert name != "quotient" or 0 <= operands[0] < operands[1]
            assert name != "lookup" or 0 <= operands[1] / COUNT < operands[0].entries
            return result

        return checked


def test_no_statistics_overflow_a_register_of_the_processor():
    rng, scalars = np.random.default_rng(0), Checked(BitTrue(FORMATS))
    for _ in range(200):
        parts = rng.choice([-1, -0.3, 0, COUNT * 5, 0.5, 1], (8, 3))
        sums = [Sum(*map(scalars.statistic, (abs(e), re, im))) for e, re, im in parts]
        last_prb, type_2, last_position = rng.choice([0, 1, 2, 274]), *rng.integers([2, 4])
        spanned = (last_prb + 1) * (3 - type_2) > np.arange(5)
        present = [*spanned, *(np.arange(3) < last_position)]
        sums = [
            each if has else Sum(0.0, 0.0, 0.0) for each, has in zip(sums, present, strict=True)
        ]
        counts = last_prb, last_position, last_position, 0, type_2, 1, rng.choice([1, 256])
        found = Program(scalars, sums, Settings(*(COUNT * n for n in counts), -1.0)).run()
        assert 0 <= found.filter / COUNT < FILTERS
        assert 0 <= found.leverage < 2**SCALAR.integer


def test_a_phasor_is_the_nearest_entry_of_its_table():
    turns = np.linspace(-3, 3, 10_001)
    error = np.abs(BitTrue(FORMATS).phasor(turns, "") - np.exp(2j * np.pi * turns))
    assert math.pi / 2**13 < error.max() < math.pi / 2**12 + FORMATS["phasor"].lsb


def test_the_doubles_are_exact_in_the_longest_words():
    longest = {name: signal.most_bits for name, signal in RECEIVER_SIGNALS.items()}
    design = ARRAY.replace(
        antennas=2, users=1, formats=longest | {"phase_index": 10, "prb_noise": 10}
    )
    formats, allocation = core_of(design).formats, Allocation([Layer(0, "qpsk")], 3, [2, 7, 11])
    words = np.rint(20_000 * send([allocation], 2, n0=0.01, delays=3e-7, offsets=200).grid)
    assert 2**14 <= np.abs(words[0, [2, 7, 11]].view(float)).max() < 2**15
    signals = receive(design, words, [allocation], trace=True)[0].signals
    traced = {name.removeprefix("cluster0.layer0."): values for name, values in signals.items()}

    def dot(name, left, right):
        terms = [
            [Fraction(part) for part in (a.real, a.imag, b.real, b.imag)]
            for a, b in zip(left, right, strict=True)
        ]
        re, im = (
            sum(a * c - b * d for a, b, c, d in terms),
            sum(a * d + b * c for a, b, c, d in terms),
        )
        return complex(nearest(re, formats[name]), nearest(im, formats[name]))

    pilots = words[0, [2, 7, 11], 0::2].T / 2**15
    averaged = [dot("averaged", *each) for each in zip(traced["weight"], pilots, strict=True)]
    assert averaged == traced["averaged"][:, 0].tolist()
    polynomial = [
        [dot("polynomial", row, averaged) for row in prb] for prb in traced["coefficient"]
    ]
    assert polynomial == traced["polynomial"][..., 0].tolist()
    filtered = [dot("filtered", row, prb) for prb in polynomial for row in cubic(1, 0)]
    assert filtered == traced["filtered"].ravel().tolist()


@pytest.mark.parametrize(("dmrs_type", "group"), [(1, 0), (1, 1), (2, 2)])
def test_a_filter_keeps_its_own_port_and_removes_the_other(dmrs_type, group):
    chosen = wiener(dmrs_type, 3, SPREADS.index(2.0**-7) * len(NOISES), True)
    matrix = np.concatenate(cubic(dmrs_type, group) @ chosen.differences)
    flat = np.ones(matrix.shape[1])
    errors = np.abs([matrix @ flat - 1, matrix @ (-flat) ** np.arange(len(flat))])
    assert errors[:, 12:24].max() < 10 ** (-60 / 20)
    assert errors.max() < 10 ** (-40 / 20)  # an allocation's ends have pilots on one side only
    # The orthogonality principle: at its own SNR, a Wiener filter needs no calibration.
    assert chosen.overlap == pytest.approx(chosen.signal_gain + NOISES[0] * chosen.noise_gain)
