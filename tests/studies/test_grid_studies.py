"""`ser` and `explore` for a design that takes a grid."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import scipy

import lamafd
from lamafd import Design, LamafdError, ScalingWarning
from lamafd._commands.slot_options import slot_model
from lamafd._spec.design import core_of
from lamafd._spec.signals import RECEIVER_SIGNALS
from lamafd._studies.cost import cost, cost_by_block
from lamafd._studies.known_channel import error_share, loss_db
from lamafd._studies.parts import lut_equivalents
from lamafd._studies.ranges import measured_formats
from lamafd._studies.search import Move
from lamafd._studies.slot_runs import RepeatedSlot, received

DESIGN = Design(
    antennas=8, users=2, clusters=2, equalizer="lmmse", architecture="pd", input="grid", prbs=2
)
SLOT = 2 * 12 * 12  # data elements
# Orthogonal users on a flat channel: a receiver that knows it sees Gaussian noise alone.
FLAT = {"channel": np.repeat(np.fft.fft(np.eye(8))[:, :2, None], 24, axis=2), "axes": "buk"}


def qpsk_ser(snr_db):
    """SNR is β Es/N0, with β = 1/4."""
    wrong_part = scipy.stats.norm.sf(np.sqrt(4 * 10 ** (snr_db / 10)))
    return 1 - (1 - wrong_part) ** 2


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    out = tmp_path_factory.mktemp("ser")
    return lamafd.ser(DESIGN, snr=[-3, 0], vectors=20 * SLOT, out=out, jobs=1, **FLAT)


def test_the_known_channel_has_the_error_rate_of_the_closed_form(flat):
    for point in flat.curves["L-MMSE-PD, known channel"]:
        assert point.ser == pytest.approx(qpsk_ser(point.snr_db), rel=0.08)
        assert point.ser_loss_db is None


def test_the_loss_is_the_snr_that_the_closed_form_saves(flat):
    for point in flat.curves["L-MMSE-PD, bit-true"]:
        same = scipy.optimize.brentq(lambda snr, p=point: qpsk_ser(snr) - p.ser, -20, 10)
        assert point.snr_db - same > 0.3
        assert point.ser_loss_db == pytest.approx(point.snr_db - same, abs=0.2)
        assert point.rate_loss_db == pytest.approx(point.ser_loss_db, abs=0.3)


def test_a_loss_is_read_off_a_coarse_curve_and_never_beyond_it(flat):
    def at(snr_db, loss=0):
        return replace(flat.points[0], snr_db=snr_db, ser=qpsk_ser(snr_db - loss))

    known = [at(snr_db) for snr_db in (-6, -3, 0, 3)]
    assert loss_db(at(3, loss=1.4), known, error_share) == pytest.approx(1.4, abs=0.01)
    assert loss_db(at(-6, loss=1.4), known, error_share) is None
    assert loss_db(replace(at(3, loss=1.4), symbol_errors=3), known, error_share) is None


def test_points_count_slots_and_their_losses_are_saved(flat):
    assert {(point.channels, point.vectors) for point in flat.points} == {(20, 20 * SLOT)}
    with (flat.out / "ser.csv").open() as file:
        saved = next(csv.DictReader(file))
    for name in ("ser_loss_db", "rate_loss_db"):
        assert float(saved[name]) == pytest.approx(flat.as_dict()["points"][0][name])


def test_a_mixed_schedule_comes_back_without_errors_and_with_all_its_bits():
    design = DESIGN.replace(modulation="64qam", prbs=4)
    found = lamafd.ser(
        design, snr=40, vectors=3000, schedule="mixed", channel="tdla30", out=None, jobs=1
    )
    for point in found.points:
        assert point.symbol_errors == 0
        assert 3 < point.bits < 5
        assert point.rate == pytest.approx(point.bits, abs=1e-3)


def test_saturation_is_diagnosed():
    fmt = core_of(DESIGN).formats["z"]
    narrow = DESIGN.replace(formats={"z": f"s{fmt.width}/{fmt.width}"})
    with pytest.warns(ScalingWarning, match="these signals clip: z"):
        found = lamafd.ser(narrow, snr=10, vectors=SLOT, out=None, jobs=1)
    assert [point.saturation["spoilt"] for point in found.points] == [True, False]


def test_what_a_grid_cannot_do_is_refused():
    with pytest.raises(LamafdError, match="same slots"):
        lamafd.ser(DESIGN, errors=10, out=None)
    with pytest.raises(LamafdError, match="each kind on its own"):
        lamafd.ser(DESIGN, vary={"input": ["channel", "grid"]}, out=None)


def test_a_search_gets_the_bits_of_the_receiver_whatever_it_tried_before():
    slot = slot_model({"schedule": "mixed"}, DESIGN.replace(modulation="qpsk")).draw([1], 3, 0.05)
    repeated, seen = RepeatedSlot(slot), set()
    for formats, level in (({}, 0), ({"z": 6}, 0), ({"filtered": 5}, 0), ({}, -25), ({}, 0)):
        design = DESIGN.replace(formats=formats)
        timing = slot.allocations, slot.number
        expected = lamafd.receive(design, slot.words(level), *timing)
        for own, theirs in zip(repeated.received(design, level), expected, strict=True):
            assert np.array_equal(own.z, theirs.z)
            assert np.array_equal(own.llr, theirs.llr)
            assert own.saturations == {k: n for k, n in theirs.saturations.items() if n}
        seen.add(expected[0].z.tobytes())
    assert len(seen) == 4


def test_measured_formats_hold_the_estimators_signals():
    model = slot_model({}, DESIGN)
    tight = DESIGN.replace(formats={"averaged": "s12/18", "filtered": "s12/18"})
    formats = measured_formats(tight, model, [10], 1)
    mended = DESIGN.replace(formats={name: str(fmt) for name, fmt in formats.items()})
    slot = model.draw([2], 0, 0.025)
    before, after = (received(each, slot, "fixed")[0].saturations for each in (tight, mended))
    assert before["averaged"]
    assert formats["gram"].fraction == core_of(DESIGN).formats["gram"].fraction
    assert not any(after.get(name) for name in RECEIVER_SIGNALS)


@pytest.mark.parametrize("name", RECEIVER_SIGNALS)
def test_each_bit_of_the_estimator_has_a_cost(name):
    assert cost(Move(name, 1).applied(DESIGN), smooth=True) < cost(DESIGN, smooth=True)


def test_the_slot_buffer_costs_what_yosys_builds():
    each = lut_equivalents({"lut": 6504, "ff": 18_660, "dsp": 0, "bram": 957})
    estimate = cost_by_block(lamafd.Design.load("pusch100"))["slot_buffer"]
    assert estimate == pytest.approx(2 * each, rel=0.02)


@pytest.mark.slow
def test_explore_narrows_the_estimator_and_the_equalizer(tmp_path):
    design, free = DESIGN.replace(clusters=1), ("sample", "filtered", "z")
    usual = core_of(design).formats
    given = design.replace(formats={name: str(usual[name]) for name in usual if name not in free})
    found = lamafd.explore(given, snr="0:6", symbols=4000, out=tmp_path, jobs=1)
    assert found.passed, found.reason
    assert found.headroom_db == 18
    assert all(core_of(found.chosen).formats[name].width < usual[name].width for name in free)
    assert "slot_buffer" in found.report.read_text(encoding="utf-8")
