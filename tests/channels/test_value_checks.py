"""A reader says what it passes over, leaves out or cannot be sure of."""

import numpy as np
import pytest

from lamafd._channels import stack

DESIGN = ["tiny", "--set=equalizer=lmmse"]  # which has no error floor to warn of
RNG = np.random.default_rng(0)
POOL = RNG.normal(size=(8, 30, 2)) @ [1, 1j]
STACK = RNG.normal(size=(6, 8, 2, 2)) @ [1, 1j]
BLOCKED = POOL * (np.arange(30) % 3 > 0)


@pytest.fixture
def read(lamafd_command, tmp_path):
    """The run, whose `out` is the first cluster's stimulus."""

    def run(*options, **arrays):
        np.savez(tmp_path / "h.npz", **arrays)
        done = lamafd_command("vectors", *DESIGN, "--channel=h.npz", "--vectors=40", *options)
        done.out = done.status or (tmp_path / "out/vectors/h_0.hex").read_text()
        return done

    return run


def test_blocked_positions_cause_no_symbol_errors(lamafd_command, tmp_path):
    np.save(tmp_path / "h.npy", BLOCKED)
    run = lamafd_command("ser", *DESIGN, "--channel=h.npy", "--snr=30", "--vectors=200", "--json")
    assert run.json["points"][0]["ser"] == 0


def test_blocked_positions_are_left_out_and_counted(read):
    run = read(H=BLOCKED)
    assert "10 columns of zeros, of 30. They are left out." in run.err
    assert run.out == read(H=BLOCKED[:, BLOCKED.any(axis=0)]).out


@pytest.mark.parametrize("small", [2**22, 1], ids=["whole", "in pieces"])
def test_matrices_with_too_few_users_are_left_out_and_counted(read, monkeypatch, small):
    monkeypatch.setattr(stack, "_SMALL", small)
    monkeypatch.setattr(stack, "_SURVEYED", 40)
    holed = STACK.copy()
    holed[0], holed[4, :, 1] = 0, 0
    run = read("--axes=nnbu", H=holed.reshape(2, 3, 8, 2))
    assert "3 columns of zeros, of 12. They are left out, and so are 2 matrices" in run.err
    assert run.out == read(H=STACK[[1, 2, 3, 5]]).out


def test_a_pool_with_too_few_positions_left_is_refused(read):
    run = read(H=POOL * (np.arange(30) == 0))
    assert (run.status, "no matrix has 2 users left" in run.err) == (2, True)


def test_an_ordinary_file_gets_no_word(read):
    assert (read(H=POOL).err, read(H=STACK).err) == ("", "")


@pytest.mark.parametrize(
    ("arrays", "warning"),
    [
        ({"H": POOL.real}, "H is real"),
        ({"H": POOL.real + 0j}, "H is real"),
        ({"H": POOL[:7], "position": POOL[:, :3].real}, r"since H (7, 30) cannot be"),
        ({"H": STACK[:, :6], "H_old": POOL}, r"since H (6, 6, 2) cannot be"),
        ({"csi": np.array([{}]), "weights": POOL}, "since csi (pickled objects"),
        ({"H": np.stack([abs(POOL), np.angle(POOL)], -1)}, "magnitudes and phases"),
        ({"H": POOL * (np.arange(8) != 3)[:, None]}, "antenna 3 hears nothing"),
        ({"H": POOL[:, :1] * np.exp([0, 0.1j])}, "almost parallel"),
        ({"H": POOL[:, [3, 3]]}, "column 1 is a copy of an earlier one"),
        ({"H": BLOCKED[:, :2]}, "taken as idle layers"),
        (
            {"H": np.tile(STACK, (5, 1, 1, 1))},
            "only its sizes say so. Confirm that with --axes nnbu",
        ),
        ({"coeff": POOL, "delay": np.ones(3)}, "gains of single paths"),
    ],
)
def test_what_cannot_be_meant_gets_a_warning(read, arrays, warning):
    run = read(**arrays)
    assert (run.status, "warning: " in run.err, warning in run.err) == (0, True, True), run.err


def test_magnitudes_and_phases_are_not_offered_as_parts(read):
    run = read(H_mag=abs(POOL), H_phase=np.angle(POOL))
    assert (run.status, run.err.split(". ")[-1]) == (2, "Save magnitude × exp(j × phase).\n")


def test_what_is_passed_over_is_named(read):
    run = read(H=POOL, position=np.ones((3, 30)), site=np.array("roof"))
    assert run.err == "From h.npz, read H, and passed over position (3, 30), site (no numbers).\n"


def test_parts_under_any_names_are_joined_or_the_advice_joins_them(lamafd_command, tmp_path):
    def vectors(spec, **arrays):
        np.savez(tmp_path / "h.npz", **arrays)
        run = lamafd_command("vectors", "tiny", "--vectors", 9, "--channel", spec)
        return run, run.status or (tmp_path / "out/vectors/h_0.hex").read_text()

    whole = vectors("h.npz", H=POOL)[1]
    assert vectors("h.npz", H_real=POOL.real, H_img=POOL.imag)[1] == whole
    apart = {"H_cos": POOL.real, "H_sin": POOL.imag}
    advice = vectors("h.npz", **apart)[0].err.split()[-1]
    assert vectors(advice, **apart)[1] == whole
    assert "of the same shape: H_sin" in vectors("h.npz:H_cos", **apart)[0].err


SENT = RNG.choice([-1, 1], (6, 5, 2, 2)) @ [1, 1j] / np.sqrt(2)
Y = SENT @ STACK.swapaxes(1, 2) + RNG.normal(0, np.sqrt(0.01 / 2), (6, 5, 8, 2)) @ [1, 1j]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, ""),
        ({"N0": 0.1}, "dB below N0"),  # the standard deviation
        ({"H": STACK.conj()}, "dB above N0"),
        ({"y": Y.real}, "y is real"),
        ({"y": Y * (np.arange(5) > 0)[:, None]}, "y has 6 columns of zeros"),
    ],
)
def test_a_capture_that_breaks_the_signal_model_is_named(
    lamafd_command, tmp_path, changes, warning
):
    np.savez(tmp_path / "c.npz", **{"H": STACK, "y": Y, "N0": 0.01, **changes})
    run = lamafd_command("vectors", *DESIGN, "--capture", "c.npz")
    assert (run.status, warning in run.err, bool(run.err)) == (0, True, bool(warning)), run.err
