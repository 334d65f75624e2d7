import re
import warnings

import numpy as np
import pytest

import lamafd
from lamafd import Allocation, LamafdError, Layer, ScalingWarning, receive
from lamafd._spec.dmrs import gold_sequence
from lamafd._spec.signals import RECEIVER_SIGNALS
from manual import DOCS, README
from pusch import ARRAY, gaussian, gold, mse_db, send

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("arithmetic", ["fixed", "float"])
FOUR = Allocation([Layer(port, "16qam", 77) for port in range(4)], 4, [2, 11])


def layers(*ports, modulation="16qam"):
    return [Layer(port, modulation, 40_000, 1) for port in ports]


def assert_bits_come_back(result, bits):
    for layer, own in enumerate(bits):
        llr = result.llr[:, layer]
        assert np.array_equal(np.sign(llr[:, : own.shape[1]]), 1 - 2 * own)
        assert not llr[:, own.shape[1] :].any()


def test_the_gold_sequence_is_the_standards():
    assert "".join(map(str, gold_sequence(3 * 2**17, 32))) == "01100100011110000101000000111000"
    for c_init, length in ((2**31 - 1, 1), (123_456_789, 1000)):
        assert np.array_equal(gold_sequence(c_init, length), gold(c_init, length))


ALLOCATIONS = {
    "one PRB, one symbol of pilots": Allocation(layers(0), 1, [2], cdm_groups=1),
    "data beside type 1": Allocation(layers(1, 0), 2, [2, 11], cdm_groups=1),
    "an empty CDM group": Allocation(layers(3), 3, [3, 7, 11]),
    "four positions": Allocation(layers(0, 1, 2, 3), 5, [2, 5, 8, 11]),
    "double type 1": Allocation(layers(7, 3, 4, 0), 4, [2, 3, 10, 11], dmrs_length=2),
    "data beside type 2": Allocation(layers(0, 1, 3), 2, [2, 11], dmrs_type=2),
    "one PRB of type 2": Allocation(layers(4, 5), 1, [2, 9], dmrs_type=2, cdm_groups=3),
    "double type 2": Allocation(
        layers(11, 5, 6, 8), 4, [3, 4], dmrs_type=2, dmrs_length=2, cdm_groups=3
    ),
    "a late run of symbols": Allocation(layers(0, 2), 3, [9], first_prb=2, symbols=range(9, 13)),
    "one symbol in all": Allocation(layers(1), 2, [13], symbols=[13], cdm_groups=1),
}


@both
@pytest.mark.parametrize("allocation", ALLOCATIONS.values(), ids=ALLOCATIONS)
def test_every_bit_comes_back_in_order(allocation, arithmetic):
    sent = send([allocation], slot=13, first_crb=5, delays=1e-7)
    (result,) = receive(ARRAY, sent.grid, [allocation], 13, 30, 5, arithmetic)
    assert_bits_come_back(result, sent.bits[0])
    assert mse_db(result, sent.symbols[0]).max() < -28
    assert not result.saturated.any()


@pytest.mark.parametrize("link", ["exact", "compact"])
@pytest.mark.parametrize("architecture", ["fd", "pd"])
@pytest.mark.parametrize("equalizer", ["lama-lmmse", "lmmse", "zf", "lama-tracked", "mrc"])
def test_every_equalizer_follows_its_floating_point_through_frequency_offsets(
    equalizer, architecture, link
):
    design = ARRAY.replace(
        antennas=96, modulation="16qam", equalizer=equalizer, architecture=architecture, link=link
    )
    sent = send([FOUR], 96, n0=0.5, offsets=[-900, 400, 0, 1200])
    fixed, ideal = (
        mse_db(receive(design, sent.grid, [FOUR], arithmetic=each)[0], sent.symbols[0])
        for each in ("fixed", "float")
    )
    # The matched filter's bound is 0.5 / 96, or −22.8 dB. MRC keeps 3 / 96 of interference too.
    assert ideal.mean() < (-12 if equalizer == "mrc" else -20.5)
    assert np.abs(fixed - ideal).max() < 0.25


@both
def test_allocations_beside_and_after_each_other_keep_their_own_modulations(arithmetic):
    schedule = [
        Allocation(
            [Layer(0, "qpsk"), Layer(2, "256qam", 9)], 3, [2], first_prb=1, symbols=range(7)
        ),
        Allocation(layers(0, 1, 2, modulation="64qam"), 4, [7, 11], symbols=range(7, 14)),
        Allocation(layers(1, modulation="qpsk"), 1, [2, 11], first_prb=5, dmrs_type=2),
    ]
    sent = send(schedule)
    results = receive(ARRAY, sent.grid, schedule, arithmetic=arithmetic)
    assert [each.llr.shape for each in results] == [(216, 2, 8), (240, 3, 6), (152, 1, 2)]
    for result, bits in zip(results, sent.bits, strict=True):
        assert_bits_come_back(result, bits)
    assert receive(ARRAY, sent.grid, []) == []


@both
def test_the_measurements_are_in_physical_units(arithmetic):
    allocation = Allocation(layers(0, 1, 2, 3), 12, [2, 11])
    delays, offsets = np.array([-0.5e-6, 0, 0.3e-6, 1.5e-6]), np.array([-700, 0, 150, 1300])
    link, too_high_db = {"delays": delays, "offsets": offsets, "gains": [1, 0.5, 2, 1]}, []
    for seed in range(5):  # one slot's SINR scatters with the error of its frequency offset
        sent = send([allocation], n0=0.02, seed=seed, **link)
        (result,) = receive(ARRAY, 300 * sent.grid, [allocation], arithmetic=arithmetic)
        assert result.timing_offset == pytest.approx(delays, abs=0.1e-6)
        assert result.frequency_offset == pytest.approx(offsets, abs=10)
        assert result.noise / 300**2 == pytest.approx(np.full(12, 0.02), rel=0.25)
        assert np.mean(np.abs(result.channel / 300 - sent.channels[0]) ** 2) < 0.02 / 4 / 4
        too_high_db.append(result.sinr_db + mse_db(result, sent.symbols[0]))
    assert np.abs(too_high_db).mean(axis=0).max() < 0.4


def test_the_subcarrier_spacing_changes_only_the_units():
    sent = send([FOUR], delays=2e-7, offsets=300)
    usual, wide = (receive(ARRAY, sent.grid, [FOUR], spacing_khz=khz)[0] for khz in (30, 120))
    assert np.array_equal(usual.llr, wide.llr)
    assert wide.timing_offset == pytest.approx(usual.timing_offset / 4)
    assert wide.frequency_offset == pytest.approx(usual.frequency_offset * 4)


@both
def test_each_prb_and_each_cluster_counts_by_its_own_noise(arithmetic):
    sent, rng = send([FOUR], n0=0.01), np.random.default_rng(5)
    sent.grid[:8, :, 36:] += 2 * gaussian(rng, 8, 14, 12)
    (result,) = receive(ARRAY, sent.grid, [FOUR], arithmetic=arithmetic)
    assert result.noise[3] == pytest.approx(4 / 2, rel=0.25)
    # The noisy PRB makes its cluster choose a narrow filter, whose misfit counts in the others.
    assert 0.01 < result.noise[0] < 2 * 0.01
    last_prb = np.abs(result.z - sent.symbols[0]).reshape(12, 48, 4)[:, 36:] ** 2
    assert last_prb.mean() < 0.01  # with one N0 for all antennas it would be above 2 / 16


@both
def test_a_given_frequency_offset_serves_only_where_there_is_one_position(arithmetic):
    def error_db(positions, given):
        allocation = Allocation([Layer(0, "qpsk", frequency_offset=given)], 2, positions)
        sent = send([allocation], offsets=500)
        (result,) = receive(ARRAY, sent.grid, [allocation], arithmetic=arithmetic)
        return mse_db(result, sent.symbols[0])[0]

    assert error_db([2], 500) < -40 < -10 < error_db([2], None)
    assert error_db([2, 11], -300) < -40


@both
def test_ports_that_differ_by_the_cover_code_in_time_stay_apart_at_any_offsets(arithmetic):
    allocation = Allocation(layers(0, 4), 4, [2, 3, 10, 11], dmrs_length=2)
    sent = send([allocation], offsets=[-500, 600], n0=1e-3)
    (result,) = receive(ARRAY, sent.grid, [allocation], arithmetic=arithmetic)
    # Adding the two symbols plainly would leak sin(π 600 Hz 35.7 µs), or −23 dB.
    assert mse_db(result, sent.symbols[0]).max() < -35


@both
@pytest.mark.parametrize("architecture", ["fd", "pd"])
def test_idle_layers_cost_nothing(architecture, arithmetic):
    allocation = Allocation(layers(0, 1), 4, [2, 11])
    sent = send([allocation], n0=0.3)
    exact, spare = (
        receive(design, sent.grid, [allocation], arithmetic=arithmetic)[0]
        for design in (ARRAY.replace(users=u, architecture=architecture) for u in (2, 12))
    )
    assert mse_db(spare, sent.symbols[0]) == pytest.approx(mse_db(exact, sent.symbols[0]), abs=0.01)


@both
def test_a_scheduled_layer_that_sends_nothing_is_told_and_harms_no_other(arithmetic):
    sent = send([FOUR], n0=0.1, gains=[1, 1, 1, 0])
    with pytest.warns(UserWarning, match="for port 3 of allocation 0"):
        (result,) = receive(ARRAY, sent.grid, [FOUR], arithmetic=arithmetic)
    three = Allocation(FOUR.layers[:3], 4, [2, 11])
    (without,) = receive(ARRAY, sent.grid, [three], arithmetic=arithmetic)
    assert result.pilots_found.tolist() == [True, True, True, False]
    assert result.sinr_db[3] < -10
    others = mse_db(result, sent.symbols[0])[:3]
    assert others == pytest.approx(mse_db(without, sent.symbols[0][:, :3]), abs=0.1)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**-20, 2.0**40])
def test_a_grid_at_any_scale_gives_the_same_bits(scale):
    grid = send([FOUR], n0=0.1).grid
    usual, scaled = (receive(ARRAY, each, [FOUR])[0] for each in (grid, scale * grid))
    assert np.array_equal(usual.z, scaled.z)
    assert np.array_equal(usual.channel * scale, scaled.channel)


def test_whole_numbers_are_the_words_themselves():
    words = np.rint(20 * send([FOUR]).grid)
    (result,) = receive(ARRAY, words.astype(np.complex64), [FOUR], trace=True)
    assert np.array_equal(result.signals["cluster0.sample"] * 256, words[:8].T)


def test_leading_axes_hold_slots_that_do_not_touch_each_other():
    grids = np.array([send([FOUR], n0=n0, seed=1).grid for n0 in (0.01, 0.1, 1, 30)])
    (batch,) = receive(ARRAY, grids.reshape(2, 2, 16, 14, 48), [FOUR], trace=True)
    (alone,) = receive(ARRAY, grids[2], [FOUR])
    assert batch.llr.shape == (2, 2, 576, 4, 4)
    for name in ("z", "variance", "llr", "sinr_db", "timing_offset", "channel", "noise"):
        assert np.array_equal(getattr(batch, name)[1, 0], getattr(alone, name))


def test_every_signal_has_a_trace_in_its_format():
    (result,) = receive(ARRAY, send([FOUR], n0=0.1, offsets=300).grid, [FOUR], trace=True)
    assert {name.rpartition(".")[2] for name in result.signals} > set(RECEIVER_SIGNALS)
    for name, values in result.signals.items():
        if "cluster1" not in name and values.size:
            assert np.array_equal(result.as_fxp(name).get_val(), values), name


@both
def test_a_cluster_sees_only_its_own_antennas(arithmetic):
    words = np.rint(1000 * send([FOUR], n0=0.1).grid)
    other = np.concatenate([words[:8], np.rint(3 * words[8:, :, ::-1].conj())])
    usual, changed = (receive(ARRAY, g, [FOUR], arithmetic=arithmetic)[0] for g in (words, other))
    assert np.array_equal(usual.channel[:, :8], changed.channel[:, :8])
    assert not np.array_equal(usual.z, changed.z)
    usual, changed = (
        receive(ARRAY, g, [FOUR], arithmetic=arithmetic, active_clusters=[0])[0]
        for g in (words, other)
    )
    assert np.array_equal(usual.z, changed.z)


@both
@pytest.mark.parametrize("equalizer", ["lama-lmmse", "zf", "lama-tracked"])
@pytest.mark.parametrize("fill", ["zeros", "full scale", "a silent cluster", "no noise"])
def test_odd_grids_give_finite_outputs(fill, equalizer, arithmetic):
    sent = send([FOUR], n0=0 if fill == "no noise" else 0.01)
    grid = {
        "zeros": 0 * sent.grid,
        "full scale": np.sign(sent.grid.real) * 32767.5 - 0.5 - 32768j,
        "a silent cluster": sent.grid * (np.arange(16) < 8)[:, None, None],
    }.get(fill, sent.grid)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the pilots do not match")
        (result,) = receive(ARRAY.replace(equalizer=equalizer), grid, [FOUR], arithmetic=arithmetic)
    arrays = [each for each in vars(result).values() if isinstance(each, np.ndarray)]
    assert all(np.isfinite(each).all() for each in arrays)
    if fill == "zeros":
        assert not result.llr.any()
    elif fill != "full scale" and equalizer != "lama-tracked":
        assert_bits_come_back(result, sent.bits[0])


@pytest.mark.parametrize("prbs", [3, 16])
@pytest.mark.parametrize("mistake", ["slot", "scrambling_id", "n_scid", "first_crb"])
def test_pilots_that_do_not_match_name_the_three_usual_mistakes(mistake, prbs):
    sent = send([Allocation([Layer(0, "qpsk", 5)], prbs, [2, 11])], slot=3, first_crb=2)
    told = {"slot": 3, "scrambling_id": 5, "n_scid": 0, "first_crb": 2}
    told[mistake] += 1
    layer = Layer(0, "qpsk", told.pop("scrambling_id"), told.pop("n_scid"))
    allocation = Allocation([layer], prbs, [2, 11])
    with pytest.warns(
        UserWarning, match="do not match.*slot number.*scrambling identity.*first PRB"
    ):
        (result,) = receive(ARRAY, sent.grid, [allocation], **told)
    assert not result.pilots_found.any()


@pytest.mark.filterwarnings("ignore:the pilots do not match")
def test_two_sequences_in_one_cdm_group_are_warned_of():
    allocation = Allocation(
        [Layer(0, "qpsk", 1), Layer(2, "qpsk", 2), Layer(3, "qpsk")], 4, [2, 11]
    )
    with pytest.warns(UserWarning, match="ports 2 and 3 of allocation 0 share a CDM group"):
        receive(ARRAY, send([allocation]).grid, [allocation])


def test_faint_pilots_are_no_mismatch():
    allocation = Allocation([Layer(0, "qpsk")], 16, [2, 11])
    grids = [send([allocation], n0=16, seed=seed).grid for seed in range(8)]  # 0 dB after combining
    assert receive(ARRAY, grids, [allocation])[0].pilots_found.all()


def test_an_estimator_that_clips_says_so():
    design = ARRAY.replace(formats={"filtered": "s12/14"})
    with pytest.warns(ScalingWarning, match=r"values of filtered \(s12/14\).*'s12/13'"):
        receive(design, send([FOUR]).grid, [FOUR])


def test_the_manuals_example_decodes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for page in ("capture.md", "receiver.md"):
        exec(re.search(r"```python\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)[1], names)
    sent = np.delete(names["sent"], [2, 11], axis=1).reshape(2, -1).T
    assert np.array_equal(np.sign(names["codeword"][::4]), np.sign(sent.real).ravel())


def test_the_readmes_example_gives_the_llrs_of_its_golden_vectors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", README.read_text(), re.DOTALL)[1], names := {})
    assert names["out"].sinr_db.min() > 15
    assert np.array_equal(names["out"].llr, names["slot"].llr[0])


def test_equalize_sends_a_grid_design_to_receive():
    with pytest.raises(LamafdError, match="Use receive"):
        lamafd.equalize(ARRAY, np.ones((16, 4)), np.ones(16), 0.1)
