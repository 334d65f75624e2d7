import pytest

import denoiser_error
from lamafd import Design
from lamafd._spec.design import core_of


@pytest.mark.parametrize("modulation", ["qpsk", "16qam", "64qam", "256qam"])
def test_the_tables_come_close_to_the_exact_posterior(modulation):
    design = Design(modulation=modulation)
    excess, misreported = denoiser_error.main(design, symbols=40_000)
    # Cells of width Δ add Δ²/6 to τ. At the script's least τ, the MSE grows about as τ⁴.
    added = (
        core_of(design).formats["magnitude"].lsb ** 2
        / 6
        / (0.3 * core_of(design).constellation.unit ** 2)
    )
    assert 0 < excess < 4 * added + 0.01
    assert abs(misreported) < 0.1


def test_coarse_tables_do_not():
    design = Design(modulation="64qam", formats={"magnitude": 3})
    assert denoiser_error.main(design, symbols=20_000)[0] > 1
