"""Golden vectors of whole slots: what they hold, where they come from, and what is refused."""

import json

import numpy as np
import pytest

import lamafd
from grid_designs import GRID
from lamafd import Allocation, LamafdError, Layer
from lamafd._channels.slot_corners import KINDS
from lamafd._spec.dmrs import symbol_seconds
from lamafd._spec.frames import z_frame
from lamafd._vectors.comparison import compare_streams
from lamafd._vectors.hexfile import append_table, hex_lines, read_table
from lamafd._vectors.reading import read_golden

DESIGN = GRID["grid-pd"]
SCHEDULE = """
slot = 45
spacing_khz = 120
first_crb = 9
[[allocation]]
first_prb = 1
prbs = 2
dmrs_symbols = [3]
layers = 2
modulation = "qpsk"
frequency_offset = 700
"""
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("slots")
    lamafd.vectors(DESIGN, out=out, slots=4, snr=25)
    return out


def received(vectors, slot):
    timing = (slot.slot, slot.spacing_khz, slot.first_crb)
    return lamafd.receive(
        vectors.design,
        slot.grid,
        slot.allocations,
        *timing,
        active_clusters=vectors.active_clusters,
    )


def assert_receive_gives_them(vectors):
    for slot in vectors.slots:
        results = received(vectors, slot)
        for name in ("z", "variance", "llr", "saturated"):
            for stored, result in zip(getattr(slot, name), results, strict=True):
                np.testing.assert_array_equal(stored, getattr(result, name))
        offsets = slot.measurements["frequency_step"] / symbol_seconds(slot.spacing_khz)
        np.testing.assert_allclose(offsets, np.hstack([r.frequency_offset for r in results]))
        sinr_db = -10 * np.log10(slot.measurements["mean_variance"])
        np.testing.assert_allclose(sinr_db, np.hstack([r.sinr_db for r in results]))


def test_receive_gives_the_stored_outputs_from_the_stored_inputs(folder):
    assert_receive_gives_them(lamafd.read_vectors(folder))


def test_a_mask_reaches_the_outputs(tmp_path):
    lamafd.vectors(GRID["grid-fd"], out=tmp_path, slots=2, active_clusters=[1])
    vectors = lamafd.read_vectors(tmp_path)
    assert vectors.active_clusters == (1,)
    assert_receive_gives_them(vectors)


def test_z_is_tagged_by_subcarrier_then_symbol_and_lies_near_what_was_sent(tmp_path):
    allocation = Allocation([Layer(0, "16qam")], 1, [5], 2, range(4, 7), cdm_groups=1)
    lamafd.vectors(DESIGN, out=tmp_path, slots=2, snr=40, schedule=[allocation])
    golden, columns = read_golden(tmp_path), z_frame(DESIGN).columns
    tags = golden.expected[1::2, [columns[n] for n in ("slot_sequence", "subcarrier", "symbol")]]
    places = [[k, symbol] for k in range(12) for symbol in (4, 5, 6) if symbol != 5 or k % 2]
    assert tags.tolist() == [[slot, *place] for slot in (0, 1) for place in places]
    for slot in lamafd.read_vectors(tmp_path).slots:
        assert np.abs(slot.z[0] - slot.sent[0]).max() < 0.2


def test_vectors_are_the_fewest_whole_slots_that_hold_so_many(tmp_path):
    result = lamafd.vectors(DESIGN, out=tmp_path, vectors=721, schedule="full")
    assert (result.slots, result.vectors) == (2, 2 * 5 * 12 * 12)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["slots"] == [{"prbs": 5, "allocations": [{"vectors": 720, "layers": 3}]}] * 2
    assert lamafd.Design(**manifest["design"]) == DESIGN.resolved()


def test_corners_have_their_kinds_and_the_model_repeats_them(tmp_path):
    lamafd.vectors(DESIGN, out=tmp_path, corners=True)
    slots = dict(zip(KINDS, lamafd.read_vectors(tmp_path).slots, strict=True))
    assert (slots["most negative"].grid == -32768 - 32768j).all()
    assert not slots["a silent grid"].grid.any()
    assert slots["an empty slot"].measurements["no_layer"].tolist() == [1]
    assert len(slots["the most allocations"].allocations) == 32
    assert [slots[kind].grid.shape[-1] for kind in ("one PRB", "the whole carrier")] == [12, 60]
    golden = read_golden(tmp_path)
    assert compare_streams("model", golden, golden.model_outputs()[0]).passed


def test_a_captured_slot_gives_the_llrs_of_the_command_receive(lamafd_command, tmp_path):
    (tmp_path / "slot.toml").write_text(SCHEDULE)
    lamafd.vectors(DESIGN, out="sent", slots=1, snr=25, schedule="slot.toml", channel="tdla30")
    (sent,) = lamafd.read_vectors("sent").slots
    np.save("grid.npy", 1e-3 * sent.grid)
    result = lamafd.vectors(DESIGN, out="v", capture="grid.npy", schedule="slot.toml")
    (slot,) = lamafd.read_vectors("v").slots
    layers = [Layer(port, "qpsk", frequency_offset=700) for port in (0, 1)]
    (due,) = lamafd.receive(DESIGN, 1e-3 * sent.grid, [Allocation(layers, 2, [3], 1)], 45, 120, 9)
    np.testing.assert_array_equal(slot.llr[0], due.llr)
    np.testing.assert_array_equal(slot.sent[0], sent.sent[0])
    assert result.snr_db[0] == pytest.approx(25, abs=5)  # the channel fades


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"modulations": "qpsk"}, "schedule.* gives its layers' modulations"),
        ({"capture": "grid.npy"}, "needs its slot number and allocations"),
        ({"capture": "grid.npy", "snr": 3}, "Leave out .?snr"),
        ({"corners": True, "schedule": "full"}, "Leave out .?schedule"),
        ({"estimation_error": 20}, "makes its own estimate"),
        ({"slots": 0}, "from 1"),
        ({"vectors": 10**12}, "more than 100,000 slots"),
        (
            {
                "schedule": [
                    Allocation([Layer(0, "qpsk")], 1, [at], prb, [at, at + 1])
                    for prb in range(5)
                    for at in range(0, 14, 2)
                ]
            },
            "has 35 allocations, and the hardware takes 32",
        ),
    ],
)
def test_a_stimulus_that_cannot_be_is_refused(tmp_path, options, message):
    with pytest.raises(LamafdError, match=message):
        lamafd.vectors(DESIGN, out=tmp_path, **options)


@pytest.mark.parametrize("option", [{"slots": 2}, {"schedule": "full"}])
def test_slots_need_a_grid(tmp_path, option):
    with pytest.raises(LamafdError, match="needs a design that takes a grid"):
        lamafd.vectors(lamafd.Design.load("tiny"), out=tmp_path, **option)


@pytest.mark.parametrize(
    ("files", "field", "message"),
    [
        (["grid_1"], "symbol", "grid_1.hex has a wrong `symbol` in slot 3"),
        (["grid_0"], "last", "grid_0.hex has a wrong `last` in slot 3"),
        (["schedule_1"], "port0", "schedule_1.hex differs from schedule_0.hex in slot 3"),
        (["schedule_0", "schedule_1"], "slot_sequence", "wrong `slot_sequence` in slot 3"),
        (["schedule_0", "schedule_1"], "prbs", "breaks a rule|differs from the manifest"),
    ],
)
def test_damaged_stimulus_is_refused(folder, tmp_path, files, field, message):
    golden = read_golden(folder)
    for name in files:
        golden.tables[name][-1, golden.manifest.frames()[name].columns[field]] ^= 1
    golden.write(tmp_path / "damaged")
    with pytest.raises(LamafdError, match=message):
        read_golden(tmp_path / "damaged")


def test_chosen_slots_are_golden_vectors_themselves(folder, tmp_path):
    read_golden(folder).chosen([3, 0, 3]).write(tmp_path / "chosen")
    chosen = read_golden(tmp_path / "chosen")
    assert [slot.sequence for slot in chosen.slots()] == [3, 4, 5]
    assert compare_streams("model", chosen, chosen.model_outputs()[0]).passed


def test_the_fast_writer_and_reader_agree_with_the_plain_ones(folder, tmp_path):
    golden, path = read_golden(folder), tmp_path / "fast.hex"
    frame, table = z_frame(DESIGN), np.tile(golden.expected, (5, 1))
    append_table(path, frame, table)
    assert path.read_text() == hex_lines(frame, table.tolist())
    np.testing.assert_array_equal(read_table(path, frame), table)
    path.write_text(path.read_text().upper())
    np.testing.assert_array_equal(read_table(path, frame), table)


def dumped(golden, stream, path, beats):
    frame = golden.manifest.frames()[golden.manifest.outputs[stream]]
    ports = [port for port in ("TDATA", "TUSER", "TLAST") if frame.used_bits(port)]
    lines = (" ".join(f"{frame.pack(port, beat):x}" for port in ports) for beat in beats.tolist())
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize("start", [0, 101])
def test_compare_names_a_wrong_llr_by_its_place_in_its_slot(folder, tmp_path, start):
    golden, columns = read_golden(folder), z_frame(DESIGN).columns
    beats, partial = golden.expected[start:].copy(), start > 0
    assert lamafd.compare(
        folder, dumped(golden, "z", tmp_path / "z", beats), partial=partial
    ).passed
    beats[-1, columns["llr1"]] ^= 1
    result = lamafd.compare(folder, dumped(golden, "z", tmp_path / "z", beats), partial=partial)
    allocation, k, symbol = beats[-1, [columns[n] for n in ("allocation", "subcarrier", "symbol")]]
    place = f"slot 3, allocation {allocation}, subcarrier {k}, symbol {symbol}, layer 2, llr1:"
    assert (result.mismatches, str(result.first)[: len(place)]) == (1, place)


def test_compare_checks_the_measurements_too(folder, tmp_path):
    golden, path = read_golden(folder), tmp_path / "dump.txt"
    beats = golden.outputs["measurements"].copy()
    dumped(golden, "measurements", path, beats)
    assert lamafd.compare(folder, path, stream="measurements").passed
    beats[0, golden.manifest.frames()["measurements"].columns["delay_step"]] ^= 1
    dumped(golden, "measurements", path, beats)
    result = lamafd.compare(folder, path, stream="measurements")
    assert str(result.first).startswith("slot 0, allocation 0, measurements, layer 0, delay_step:")
    assert "against measurements.hex" in str(result)
