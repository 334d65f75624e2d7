"""With the real Sionna, which `make sionna` installs."""

import pytest
import torch
from sionna import phy

from lamafd import Design, sionna_equalizer

DESIGN = Design(antennas=16, users=4, clusters=2, equalizer="lmmse", architecture="pd")


def assert_near(found, expected):
    torch.testing.assert_close(found[0], expected[0], atol=0.01, rtol=0)
    torch.testing.assert_close(found[1], expected[1], atol=0, rtol=0.02)


@pytest.mark.parametrize("precision", [None, "double"])
def test_it_gives_what_sionnas_function_gives(precision):
    phy.config.seed = 1
    h = phy.utils.complex_normal([5, 7, 16, 4]).requires_grad_().conj() * 1e-5
    y = (h @ phy.utils.complex_normal([5, 7, 4, 1]))[..., 0] / 2
    s = torch.diag(torch.linspace(1e-11, 3e-11, 16))
    assert_near(
        *(
            f(y, h, s, precision=precision)
            for f in (sionna_equalizer(DESIGN), phy.mimo.lmmse_equalizer)
        )
    )


def test_it_runs_inside_sionnas_ofdm_equalizer():
    phy.config.seed = 1
    pilots = {"pilot_pattern": "kronecker", "pilot_ofdm_symbol_indices": [2]}
    grid = phy.ofdm.ResourceGrid(14, 12, 30e3, num_tx=4, **pilots)
    streams = phy.mimo.StreamManagement([[1, 1, 1, 1]], 1)
    channel = phy.channel.OFDMChannel(phy.channel.RayleighBlockFading(1, 16, 4, 1), grid)
    symbols = phy.mapping.QAMSource(2)([3, 4, 1, int(grid.num_data_symbols)])
    no = torch.tensor(0.1)
    y = channel(phy.ofdm.ResourceGridMapper(grid)(symbols), no)
    inputs = (y, *phy.ofdm.LSChannelEstimator(grid)(y, no), no)
    ours = phy.ofdm.OFDMEqualizer(sionna_equalizer(DESIGN), grid, streams)
    assert_near(ours(*inputs), phy.ofdm.LMMSEEqualizer(grid, streams)(*inputs))
