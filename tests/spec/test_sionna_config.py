"""With stand-ins for Sionna's configurations. tests/with_sionna has the real ones."""

from operator import attrgetter
from types import SimpleNamespace

import pytest

from lamafd import Allocation, LamafdError, Layer


def config(**changes):
    """Sionna's defaults. `dmrs__length` stands for `dmrs.length`."""
    made = SimpleNamespace(
        carrier=SimpleNamespace(
            cyclic_prefix="normal",
            subcarrier_spacing=15,
            slot_number=0,
            n_start_grid=0,
            n_cell_id=1,
        ),
        dmrs=SimpleNamespace(
            config_type=1,
            length=1,
            num_cdm_groups_without_data=2,
            dmrs_port_set=[],
            n_id=None,
            n_scid=0,
        ),
        tb=SimpleNamespace(num_bits_per_symbol=4),
        check_config=lambda: True,
        dmrs_symbol_indices=[2],
        frequency_hopping="neither",
        n_start_bwp=0,
        num_layers=1,
        num_resource_blocks=4,
        symbol_allocation=[0, 14],
        transform_precoding=False,
    )
    for path, value in changes.items():
        part, _, name = path.rpartition("__")
        attrgetter(path.replace("__", "."))(made)  # a misspelt name would change nothing
        setattr(getattr(made, part) if part else made, name, value)
    return made


def test_without_ports_or_identities_the_layers_count_from_0_and_take_the_cells_identity():
    layers = [Layer(port, "16qam", scrambling_id=7) for port in (0, 1)]
    assert Allocation.from_sionna(config(num_layers=2, carrier__n_cell_id=7)) == Allocation(
        layers, 4, [2]
    )


def test_each_transmitter_keeps_its_ports_order_its_modulation_and_its_identity():
    configs = (
        config(num_layers=2, dmrs__dmrs_port_set=[3, 0], dmrs__n_id=[10, 20], dmrs__n_scid=1),
        config(dmrs__dmrs_port_set=[1], dmrs__n_id=[0, 40], tb__num_bits_per_symbol=8),
    )
    assert Allocation.from_sionna(iter(configs)).layers == (
        Layer(3, "16qam", 20, 1),
        Layer(0, "16qam", 20, 1),
        Layer(1, "256qam", 0, 0),
    )


def test_symbols_count_from_the_slots_start_and_prbs_from_the_allocations():
    late = config(
        symbol_allocation=[3, 9],
        dmrs_symbol_indices=[3, 4, 8, 9],
        dmrs__config_type=2,
        dmrs__length=2,
        dmrs__num_cdm_groups_without_data=3,
        n_start_bwp=17,
        num_resource_blocks=5,
    )
    assert Allocation.from_sionna([late]) == Allocation(
        [Layer(0, "16qam", 1)], 5, [3, 4, 8, 9], 0, range(3, 12), 2, 2, 3
    )


def too_short():
    raise ValueError("Symbol allocation is too short")


def second(**changes):
    return [config(), config(dmrs__dmrs_port_set=[1], **changes)]


@pytest.mark.parametrize(
    ("configs", "message"),
    [
        ([], "configs is empty"),
        (None, "config 0 is a NoneType"),
        ("pusch", "config 0 is a str"),
        ([config(), config().dmrs], "config 1 is a SimpleNamespace"),
        ([config(), config()], "config 1 uses DM-RS port 0 a second time.*dmrs_port_set"),
        (second(transform_precoding=True), "does not offer transform_precoding"),
        (second(frequency_hopping="intraSlot"), "does not offer frequency_hopping"),
        (second(carrier__cyclic_prefix="extended"), "config 1 has the extended cyclic prefix"),
        (second(tb__num_bits_per_symbol=1), "config 1 has the modulation order 1"),
        (second(check_config=too_short), "Sionna refuses config 1: Symbol allocation is too short"),
        (second(carrier__slot_number=3), "carrier.slot_number = 3, but config 0 has 0"),
        (second(n_start_bwp=4), "n_start_bwp = 4, but config 0 has 0"),
        (second(num_resource_blocks=5), "num_resource_blocks = 5"),
        (second(dmrs_symbol_indices=[2, 11]), r"dmrs_symbol_indices = \[2, 11\]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_received_is_refused_with_its_cause(configs, message):
    with pytest.raises(LamafdError, match=message):
        Allocation.from_sionna(configs)
