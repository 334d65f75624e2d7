"""Sionna's PUSCH transmitter and decoder around `Allocation.from_sionna` and `receive`."""

import numpy as np
import pytest
import torch

from lamafd import Allocation, Design, LamafdError, receive
from lamafd._channels.pusch import sent_grids
from sionna_link import Link, nr, phy, pusch_configs

DESIGN = Design(
    antennas=16,
    users=4,
    clusters=2,
    modulation="64qam",
    equalizer="lmmse",
    architecture="pd",
    input="grid",
)
SLOT = 13


def configs(ports, dmrs=(), **options):
    """A transmitter for each list of ports. Those of one CDM group must share their identity."""

    def config(number, own):
        pilots = nr.PUSCHDMRSConfig(dmrs_port_set=own, **dict(dmrs))
        if own:
            group = pilots.cdm_groups[0]
            pilots.n_id, pilots.n_scid = [100 + group, 60_000], group % 2
        return nr.PUSCHConfig(
            nr.CarrierConfig(subcarrier_spacing=30, n_size_grid=3, slot_number=SLOT, n_cell_id=77),
            pilots,
            nr.TBConfig(mcs_index=20),
            **{"num_antenna_ports": len(own) or 1, **options},
            num_layers=len(own) or 1,
            n_rnti=5 + number,
        )

    return [config(*each) for each in enumerate(ports)]


def dmrs(kind, length, groups, more=1):
    return {
        "config_type": kind,
        "length": length,
        "num_cdm_groups_without_data": groups,
        "additional_position": more,
    }


CASES = {
    "type 1": configs([[3, 2], [0, 1]], dmrs(1, 1, 2, more=3)),
    "type 1, double": configs([[7], [0], [4], [2]], dmrs(1, 2, 2)),
    "type 2": configs([[5, 4], [2, 1]], dmrs(2, 1, 3, more=2)),
    "type 2, double": configs([[11, 6, 1, 8]], dmrs(2, 2, 3)),
    "data beside the pilots": configs([[0], [1]], dmrs(2, 1, 1)),
    "the default port and identity": configs([[]], {"type_a_position": 3}),
    "a short slot": configs([[0, 2]], dmrs(1, 1, 2), symbol_allocation=[0, 10]),
    "mapping type B": configs([[0, 2]], dmrs(1, 2, 2), mapping_type="B", symbol_allocation=[3, 9]),
    "a bandwidth part": configs([[1]], n_start_bwp=1, n_size_bwp=2),
    "codebook": configs([[0, 1], [2, 3]], precoding="codebook", num_antenna_ports=4, tpmi=15),
}


def transmit(given):
    """Each antenna's whole slot, the transport blocks, the QAM symbols (N, L), and the decoder."""
    phy.config.seed = 1
    transmitter, symbols = nr.PUSCHTransmitter(given), []
    transmitter._layer_mapper.register_forward_hook(lambda *call: symbols.append(call[-1]))
    sent, bits = transmitter(1)
    sent = sent[0].flatten(0, 1)
    start, length = given[0].symbol_allocation
    sent = torch.nn.functional.pad(sent, (0, 0, start, 14 - start - length))
    layers = symbols[0][0].flatten(0, 1).numpy().T
    return sent.numpy(), bits[0], layers, nr.TBDecoder(transmitter._tb_encoder)


def through_a_channel(sent):
    rng = np.random.default_rng(0)
    h, noise = (rng.normal(size=(16, *s, 2)) @ [1, 1j] for s in (sent.shape[:1], sent.shape[1:]))
    return np.tensordot(h, sent, 1) + 0.01 * noise


@pytest.mark.parametrize("name", CASES)
def test_every_symbol_and_every_transport_block_comes_back(name):
    given = CASES[name]
    sent, bits, symbols, decoder = transmit(given)
    allocation = Allocation.from_sionna(given)
    if name != "codebook":
        np.testing.assert_allclose(sent_grids(allocation, symbols, SLOT), sent, atol=1e-6)

    (result,) = receive(DESIGN, through_a_channel(sent), [allocation], SLOT)
    assert np.abs(result.z - symbols).max() < 1 / np.sqrt(42)  # half of 64-QAM's spacing
    llr = torch.tensor(np.reshape(np.split(result.llr, len(given), axis=1), (len(given), -1)))
    decoded, crc_holds = decoder(-llr)
    assert torch.equal(decoded, bits)
    assert crc_holds.all()
    assert not decoder(llr)[1].any()


@pytest.mark.parametrize(
    ("name", "timing"),
    [("type 1", {"slot": 0}), ("a bandwidth part", {"slot": SLOT, "first_crb": 1})],
)
def test_the_slot_is_the_carriers_and_sionnas_pilots_ignore_where_the_part_starts(name, timing):
    grid = through_a_channel(transmit(CASES[name])[0])
    with pytest.warns(UserWarning) as caught:
        receive(DESIGN, grid, [Allocation.from_sionna(CASES[name])], **timing)
    assert any("the pilots do not match" in str(each.message) for each in caught)


def test_what_the_receiver_does_not_offer_is_refused():
    extended = nr.PUSCHConfig(
        nr.CarrierConfig(subcarrier_spacing=60, cyclic_prefix="extended"), symbol_allocation=[0, 12]
    )
    with pytest.raises(LamafdError, match="extended cyclic prefix"):
        Allocation.from_sionna(extended)
    with pytest.raises(LamafdError, match="port 0 a second time"):
        Allocation.from_sionna([nr.PUSCHConfig(), nr.PUSCHConfig()])
    with pytest.raises(LamafdError, match="config 0 is a PUSCHTransmitter"):
        Allocation.from_sionna(nr.PUSCHTransmitter(nr.PUSCHConfig()))


@pytest.mark.filterwarnings("ignore:the pilots do not match")
def test_each_receiver_of_the_studies_loses_no_block_at_20_db_and_all_at_minus_10():
    link = Link(pusch_configs(users=2, layers=2, prbs=2, mcs_table=1, mcs_index=20))
    link.seed(1, 0)
    slot = link.send(phy.utils.complex_normal([1, 1, 16, 2, 2, 1, 1]))
    own, fixed = link.own_receiver(DESIGN), link.fixed_filter_receiver(1e-6)
    for receiver in (own, fixed, link.sionnas_receiver()):
        assert [link.lost_blocks(receiver, lambda _: slot, 0, snr) for snr in (20, -10)] == [0, 2]
