"""The stimulus of a design that takes a grid."""

import numpy as np
import pytest
import scipy

import lamafd
from lamafd import Allocation, Design, LamafdError, Layer
from lamafd._channels.multipath import TdlChannels
from lamafd._commands.slot_options import slot_model, stimulus_model
from lamafd._spec.allocation import checked_schedule
from lamafd._spec.dmrs import data_elements

DESIGN = Design(
    antennas=8, users=2, clusters=2, modulation="16qam", equalizer="lmmse", input="grid", prbs=2
)
STILL = {"timing_offset": 0, "frequency_offset": 0}
SYMBOL_SECONDS = 2192 / 61.44e6  # at 30 kHz: an FFT of 2,048 samples, and a prefix of 144


def channel_of(number=0, **options):
    """(14, subcarriers, antennas, layers)."""
    return slot_model(options, DESIGN).draw([1], number, 0.1).sent[0].channel


def normal(*shape):
    return np.random.default_rng(5).standard_normal((*shape, 2)).view(complex)[..., 0]


@pytest.mark.parametrize(("name", "spread"), [("tdla30", 30), ("tdlb100", 100), ("tdlc300", 300)])
def test_a_tdl_channel_has_the_delay_spread_in_its_name(name, spread):
    paths = TdlChannels(name, 4000, 0).paths(np.random.default_rng(1), 1, np.zeros(1))
    power = (np.abs(paths.gain[0]) ** 2).sum(axis=(0, 1))
    assert power.sum() == pytest.approx(1, rel=0.03)
    variance = np.cov(1e9 * paths.delay[0], aweights=power, ddof=0)
    assert np.sqrt(variance) == pytest.approx(spread, rel=0.02)


def test_fading_follows_jakes_in_time_and_the_correlation_over_antennas():
    seconds = np.linspace(0, 2e-3, 9)
    paths = TdlChannels("tdlb100", 3, 400, 0.6).paths(np.random.default_rng(1), 1500, seconds)
    gain = paths.gain
    in_time = np.einsum("uatp,uap->t", gain, gain[:, :, 0].conj()) / len(gain)
    assert in_time == pytest.approx(scipy.special.j0(2 * np.pi * 400 * seconds), abs=0.02)
    across = np.einsum("uatp,utp->a", gain, gain[:, 0].conj())
    assert across / across[0] == pytest.approx([1, 0.6, 0.36], abs=0.02)


def test_the_grid_has_the_signal_and_the_noise_that_the_snr_says():
    model, signal, noise = slot_model({}, DESIGN), [], []
    for number in range(200):
        slot = model.draw([1], number, 0.1)
        (sent,) = slot.sent
        data = data_elements(sent.allocation)
        clean = np.einsum("nbu,nu->bn", sent.channel[data], sent.symbols)
        signal.append(np.mean(np.abs(clean) ** 2))
        noise.append(np.mean(np.abs(slot.grid[:, data] - clean) ** 2))
    assert np.mean(signal) == pytest.approx(2 / 8, rel=0.05)
    assert np.mean(noise) == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize(("level", "below_full_scale"), [(0, 30), (18, 12), (-18, 48)])
def test_the_loudest_symbol_has_the_level_that_was_asked_for(level, below_full_scale):
    short = [Allocation([Layer(0, "qpsk")], 2, [0], symbols=range(4))]
    words = slot_model({"schedule": short}, DESIGN).draw([1], 0, 1e-3).words(level)
    assert np.array_equal(words, np.rint(words))
    loudest = (np.abs(words / 32768) ** 2).mean(axis=(0, 2)).max()
    assert 10 * np.log10(loudest) == pytest.approx(-below_full_scale, abs=0.01)


def test_a_layer_arrives_late_and_turns_by_its_offsets(tmp_path):
    np.savez(tmp_path / "one.npz", gain=normal(1, 8, 2, 1), delay=np.full((1, 2, 1), 5e-6))
    model = slot_model({"channel": tmp_path / "one.npz", "power_spread": 6}, DESIGN)
    sent = [model.draw([1], number, 0.1).sent[0] for number in range(40)]
    for each in sent:
        h = each.channel[:, :, 0]
        turned = np.angle([h[0, 1] / h[0, 0], h[1, 0] / h[0, 0]]) / (2 * np.pi)
        assert turned[0] == pytest.approx(-30e3 * each.timing_offset)
        assert turned[1] == pytest.approx(SYMBOL_SECONDS * each.frequency_offset)
    for values, limit in (
        ([each.timing_offset for each in sent], 0.26e-6),
        ([each.frequency_offset for each in sent], 200),
        ([20 * np.log10(np.linalg.norm(each.channel[0, 0], axis=0)) for each in sent], 6),
    ):
        assert [np.min(values), np.max(values)] == pytest.approx([-limit, limit], rel=0.15)


def test_paths_move_along_a_parabola_and_drops_take_turns(tmp_path):
    def moving(time):  # from −1 at the slot's start to 1 at its end
        return 1 + 0.3j * time + 0.2 * time**2

    gain, delay = normal(4, 8, 3, 2), np.tile([0, 1e-6], (4, 3, 1))
    sampled = gain[..., None] * moving(np.array([-1, 0, 1]))
    np.savez(tmp_path / "p.npz", gain=np.stack([sampled.real, sampled.imag], -1), delay=delay)
    options = {"channel": tmp_path / "p.npz", "time_scale": 2, "drops": "1:2", **STILL}
    second_path = np.exp(-2j * np.pi * 1e-6 * 30e3 * np.arange(24))[:, None, None]
    in_time = moving(2 * (2 * np.arange(14) - 13) / 14)[:, None, None, None]
    for number, drop in enumerate([1, 2, 1]):
        expected = in_time * (gain[drop, :, :2, 0] + gain[drop, :, :2, 1] * second_path)
        # What is left is each user's gain, and the phase of its mean delay.
        ratio = channel_of(number, **options) / expected
        assert ratio == pytest.approx(np.broadcast_to(ratio[0, :, :1], ratio.shape))
        assert abs(ratio[0, :, 0]) == pytest.approx(np.tile(abs(ratio[0, 0, 0]), (24, 1)))


@pytest.mark.parametrize("axes", ["nbusk", "kbsun", "uksnb"])
def test_frequency_responses_are_read_in_any_order_of_axes(tmp_path, axes):
    h = 1e-7 * normal(3, 8, 2, 14, 30) * np.array([1, 10])[:, None, None]
    np.save(tmp_path / "h.npy", np.einsum(f"nbusk->{axes}", h))
    energy = (np.abs(h[1]) ** 2).sum(axis=0).mean(axis=(1, 2))
    stored = h[1].transpose(2, 3, 0, 1)[:, :24]
    options = {"channel": tmp_path / "h.npy", "axes": axes, **STILL}
    assert channel_of(1, **options) == pytest.approx(stored / np.sqrt(energy))
    as_a_whole = channel_of(1, no_power_control=True, **options)
    assert as_a_whole == pytest.approx(stored / np.sqrt(energy.mean()))


def test_a_mixed_schedule_is_valid_and_has_every_kind_of_allocation():
    design = DESIGN.replace(antennas=32, users=12, modulation="256qam", prbs=273)
    model = slot_model({"schedule": "mixed"}, design)
    slots = [checked_schedule(design, model.schedule([1], number), 192) for number in range(150)]
    drawn = [each for slot in slots for each in slot]
    assert {len(each.layers) for each in drawn} == set(range(1, 13))
    assert {each.prbs for each in drawn} == set(range(1, 17))
    assert len({layer.modulation for each in drawn for layer in each.layers}) == 4
    assert len({(each.dmrs_type, each.dmrs_length) for each in drawn}) == 4
    assert {len(each.dmrs_symbols) // each.dmrs_length for each in drawn} == {1, 2, 3, 4}
    assert len({each.symbols for each in drawn}) > 10
    small = slot_model({}, DESIGN)
    assert [small.draw([1], number, 0.1).number for number in (0, 19, 20)] == [0, 19, 0]


def test_a_schedule_file_sets_the_carrier_and_the_layers(tmp_path):
    (tmp_path / "s.toml").write_text(
        "slot = 9\nspacing_khz = 15\nfirst_crb = 7\n[[allocation]]\nfirst_prb = 1\nprbs = 1\n"
        'dmrs_symbols = [3]\nport = [1, 2]\nmodulation = "qpsk"\nfrequency_offset = 150\n'
    )
    model = slot_model({"schedule": tmp_path / "s.toml", "channel": "tdla30"}, DESIGN)
    slot = model.draw([1], 2, 1e-4)
    (sent,) = slot.sent
    assert sent.frequency_offset.tolist() == [150, 150]
    (out,) = lamafd.receive(DESIGN, slot.words(), slot.allocations, 1, 15, 7)
    assert out.z == pytest.approx(sent.symbols, abs=0.2)


WIDE = [Allocation([Layer(0, "qpsk")], 2, [2])]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channel": "tdlb30"}, "tdlb100"),
        ({"estimation_error": 20}, "makes its own estimate"),
        ({"timing_offset": 0.26}, "in seconds"),
        ({"doppler": float("nan")}, "0 to 5000 Hz"),
        ({"drops": 1}, "describes a file"),
        ({"layers": 3}, "choose from 1 to 2"),
        ({"schedule": WIDE, "layers": 1}, "is set by"),
        ({"schedule": WIDE * 2}, "overlap"),
        ({"schedule": []}, "at least one allocation"),
        ({"channel": normal(8, 2, 24)}, "name the axes"),
        ({"channel": normal(8, 2, 11), "axes": "buk"}, "no whole PRB"),
        ({"channel": normal(8, 2, 12), "axes": "buk", "schedule": WIDE}, "needs 2 PRBs"),
        ({"channel": normal(8, 2, 12), "axes": "buk", "doppler": 5}, "for the TDL channels"),
        ({"channel": normal(8, 2, 12), "axes": "buk", "time_scale": 2}, "stand still"),
        ({"channel": normal(8, 2, 12), "axes": "buk", "drops": "0:1"}, "has 1 drop"),
        ({"channel": 0j * normal(8, 2, 12), "axes": "buk"}, "all zero"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(options, message):
    with pytest.raises(LamafdError, match=message):
        channel_of(**options)


@pytest.mark.parametrize(
    ("gain", "delay", "message"),
    [
        (normal(1, 8, 2, 3), np.ones((1, 2, 4)), "are no paths"),
        (normal(1, 4, 2, 3), np.zeros((1, 2, 3)), "antennas=4"),
        (normal(1, 8, 2, 3), np.full((1, 2, 3), 300.0), "in seconds"),
        (normal(1, 8, 2, 3), np.full((1, 2, 3), np.nan), "not finite"),
    ],
)
def test_a_file_of_paths_that_does_not_fit_is_refused(tmp_path, gain, delay, message):
    np.savez(tmp_path / "p.npz", gain=gain, delay=delay)
    with pytest.raises(LamafdError, match=message):
        channel_of(channel=tmp_path / "p.npz")


@pytest.mark.parametrize("options", [{"channel": "tdla30"}, {"doppler": 0}, {"schedule": "mixed"}])
def test_channel_matrices_refuse_the_options_of_slots(options):
    with pytest.raises(LamafdError, match="input='grid'"):
        stimulus_model(options, DESIGN.replace(input="channel"))
