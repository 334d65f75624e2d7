"""The compact link's rounding against Python's own floats, and its frames against their budgets."""

import math

import numpy as np
import pytest

import link_accuracy
from draws import draw
from lamafd import Design, LamafdError, equalize
from lamafd._bittrue.compact import mirror, sent_gram, sent_mrc
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._codegen.design_writer import design_toml
from lamafd._spec.design import core_of
from lamafd._spec.frames import link_bits_per_vector, link_frame

PD = Design(antennas=16, users=4, clusters=2, architecture="pd", link="compact")


def as_float(value, bits, least_octave):
    """To the nearest value with a signed mantissa of so many bits, ties upward, never up to 1."""
    mantissa, octave = math.frexp(value)
    octave = max(octave - (mantissa == -0.5), least_octave) if value else least_octave
    steps = 2 ** (bits - 1)
    return min(math.floor(value / 2**octave * steps + 0.5), steps - 1) / steps * 2**octave


@pytest.mark.parametrize(("bits", "exponent"), [(4, 2), (3, 4), (11, 3)])
def test_every_value_of_a_small_format_becomes_the_nearest_float(bits, exponent):
    design = PD.replace(formats={"mrc": "s9/5", "link_mrc": bits, "link_exponent": exponent})
    fmt = core_of(design).formats["mrc"]
    values = Fixed(np.arange(-256, 256), fmt)
    sent = sent_mrc(Datapath(design), Complex(values, Fixed(0 * values.raw, fmt)))
    least_octave = fmt.integer - (2**exponent - 1)
    assert sent.re.value.tolist() == [as_float(value, bits, least_octave) for value in values.value]
    assert (sent.re.raw != values.raw).any() == (bits < 9)


def test_half_of_g_gives_all_of_it():
    design = PD.replace(formats={"link_gram": 16})
    h = np.random.default_rng(0).integers(-20, 20, (9, 4, 2)) @ [1, 1j]
    gram, fmt = h.conj().T @ h, core_of(design).formats["gram"]
    fixed = Complex(*(Fixed(part.astype(np.int64), fmt) for part in (gram.real, gram.imag)))
    np.testing.assert_array_equal(mirror(sent_gram(Datapath(design), fixed)).value, fixed.value)


@pytest.mark.parametrize("architecture", ["fd", "pd"])
def test_a_frame_has_one_flag_for_all_its_users(architecture):
    design = PD.replace(architecture=architecture, equalizer="mrc", formats={"mrc": "s12/11"})
    h = np.eye(16, 4)
    y = h @ [1.5, 0.1, 0.1, 0.1]
    exact, compact = (equalize(design.replace(link=k), h, y, 0.1) for k in ("exact", "compact"))
    assert (exact.saturated.tolist(), compact.saturated.tolist()) == ([1, 0, 0, 0], [1, 1, 1, 1])


def test_the_variance_is_no_smaller_than_the_links_rounding_error():
    design = Design(antennas=32, users=2, clusters=1, link="compact", equalizer="lmmse")
    sent = draw(design, snr_db=60, channels=20)
    out = equalize(design, sent.h, sent.y, sent.n0)
    assert 0.3 < np.mean(np.abs(out.z - sent.symbols) ** 2) / out.variance.mean() < 3


@pytest.mark.parametrize("name", link_accuracy.DESIGNS)
def test_a_design_keeps_its_budget_of_bits_and_of_loss(name):
    design, most_bits = link_accuracy.DESIGNS[name]
    compact = design.replace(link="compact")
    assert link_bits_per_vector(compact) <= most_bits < link_bits_per_vector(design)
    assert max(link_accuracy.gaps(design, 20_000).values()) <= link_accuracy.MOST_DB
    assert {field.port for field in link_frame(compact).fields} == {"TDATA", "TLAST"}


def test_a_mantissa_that_is_too_short_is_behind():
    coarse = PD.replace(formats={"link_mrc": 3})
    assert max(link_accuracy.gaps(coarse, 20_000).values()) > link_accuracy.MOST_DB


def test_a_design_file_keeps_its_link_and_the_links_formats(tmp_path):
    (tmp_path / "design.toml").write_text(design_toml(PD.resolved()), encoding="utf-8")
    assert Design.load(tmp_path / "design.toml") == PD.resolved()
    assert {"link_gram", "link_mrc", "link_exponent"} < set(PD.resolved().formats)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"link": "compakt"}, "Did you mean 'compact'"),
        ({"formats": {"link_gram": "s8/4"}}, 'Write "s8/7"'),
        ({"formats": {"link_exponent": "u3/1"}}, 'Write "u3/0"'),
        ({"formats": {"link_exponent": 6}}, "Choose 2 to 5 bits"),
    ],
)
def test_a_bad_link_is_refused_with_the_remedy(changes, message):
    with pytest.raises(LamafdError, match=message):
        PD.replace(**changes)
