"""No command is silent about saturation that spoils its result, and the remedy works."""

import shlex

import pytest

from draws import draw
from lamafd import Design
from lamafd._clipping import Clipping
from lamafd._equalize import run_model
from lamafd._saturation import diagnose
from lamafd._spec.design import core_of

SYSTEM = "antennas=64 users=8 clusters=2 architecture=pd equalizer=lama-lmmse modulation=64qam"
SPREAD = ["--power-spread=20", "--snr=30"]


def remedy(run):
    return shlex.split(run.err.split("mend it: ")[1].splitlines()[0])


@pytest.mark.slow
def test_ser_names_the_share_the_signals_and_formats_that_reach_floating_point(lamafd_command):
    ser = [
        "ser",
        *(f"--set={each}" for each in SYSTEM.split()),
        *SPREAD,
        "--vectors=1400",
        "--json",
    ]
    run = lamafd_command(*ser)
    (point,) = run.json["points"]
    assert point["ser"] > 0.3
    assert point["saturated"] > 0.5
    assert {"gram", "mrc"} <= set(point["saturation"]["signals"])
    assert (
        f"at 30 dB: saturation spoils the result. {round(point['saturated'] * 11_200):,} of"
        in run.err
    )

    again = lamafd_command(*ser, *remedy(run), "--arithmetic=fixed,float")
    fixed, ideal = again.json["points"]
    assert fixed["ser"] == pytest.approx(ideal["ser"], abs=1e-3)
    assert "warning" not in again.err


def test_an_error_floor_that_is_too_low_to_move_the_mse_is_seen_in_the_count_of_errors():
    design = Design(antennas=16, users=4, clusters=1, equalizer="lmmse", formats={"mrc": "s20/17"})
    sent = draw(design, snr_db=8, channels=1000, vectors=14)
    sent.y[0] += 4 * sent.h[0, 0, :, 0] * sent.symbols[0, :, :1]  # one user is strong, just once
    sent.h[0, ..., 0] *= 5
    out = run_model(design, sent.uplink(design), "fixed")
    clipping = Clipping.of(design, sent.uplink(design), out)
    errors = core_of(design).constellation.is_wrong(out.z, sent.symbols).sum()
    assert diagnose(design, clipping) is None
    assert "of the symbol errors" in diagnose(design, clipping, errors).finding


@pytest.mark.parametrize("command", ["vectors", "export"])
def test_golden_vectors_that_saturation_spoils_are_told(lamafd_command, command):
    asked = [command, "tiny", "--set=equalizer=zf", *SPREAD, "--vectors=60", "--json"]
    run = lamafd_command(*asked)
    saturation = run.json["saturation"]
    assert (run.status, saturation["spoilt"], saturation["outputs"]) == (0, True, 120)
    assert f"warning: saturation spoils the result. {saturation['flagged']} of 120" in run.err
    assert lamafd_command(*asked, *remedy(run)).json["saturation"]["flagged"] == 0


def test_a_harmless_flag_is_counted_without_a_warning(lamafd_command):
    run = lamafd_command("vectors", "nr40", "--snr=10", "--vectors=280", "--json")
    assert run.json["saturation"]["flagged"] > 0
    assert ("warning" in run.err, "are flagged" in run.err) == (False, True)


def test_corners_saturate_on_purpose(lamafd_command):
    run = lamafd_command("vectors", "tiny", "--set=iterations=3", "--corners", "--json")
    assert (run.json["saturation"]["flagged"] > 0, run.err) == (True, "")
