"""What the studies with Sionna share: its channels, its PUSCH transmitter, and the receivers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import lamafd
from fixed_filter import fixed_filter

try:
    import torch
    from sionna import phy
    from sionna.phy import nr
    from sionna.phy.channel import tr38901
except ImportError:
    raise SystemExit("error: this script needs Sionna. Run: pip install '.[sionna]'") from None

__all__ = ["nr", "phy", "torch"]

CARRIER_HZ, SPACING_KHZ = 3.5e9, 30

Tensor = Any  # of PyTorch
# From the grid (1, 1, B, 14, subcarriers) and N0 to the LLRs (1, transmitters, coded bits).
Receiver = Callable[[Tensor, Tensor], Tensor]


def urban_model(cell: str, antennas: int) -> Any:
    """TR 38.901 without path loss, from users with one antenna to a cross-polarised panel."""
    dual = antennas % 2 == 0
    places = antennas // (1 + dual)
    rows = next(count for count in (4, 2, 1) if places % count == 0)
    kind = ("dual", "cross") if dual else ("single", "V")
    panel = tr38901.PanelArray(rows, places // rows, *kind, "38.901", CARRIER_HZ)
    terminal = tr38901.PanelArray(1, 1, "single", "V", "omni", CARRIER_HZ)
    model = {"uma": tr38901.UMa, "umi": tr38901.UMi}[cell]
    return model(CARRIER_HZ, "low", terminal, panel, "uplink", False, False)


def tdl_model(profile: str, doppler_hz: float, antennas: int, layers: int) -> Any:
    """One transmitter. No two antennas are correlated."""
    return tr38901.TDL(
        profile,
        carrier_frequency=CARRIER_HZ,
        min_speed=doppler_hz * phy.SPEED_OF_LIGHT / CARRIER_HZ,
        num_rx_ant=antennas,
        num_tx_ant=layers,
    )


class _TBConfig(nr.TBConfig):  # type: ignore[misc]
    @property
    def target_coderate(self) -> Tensor:
        """Sionna's encoder has no rate below 1/5, so the lowest MCS get this weaker code."""
        return super().target_coderate.clamp(min=205 / 1024)


def pusch_configs(users: int, layers: int, prbs: int, mcs_table: int, mcs_index: int) -> list[Any]:
    """DM-RS type 1 at two positions, with double symbols if there are more than four ports."""
    return [
        nr.PUSCHConfig(
            nr.CarrierConfig(subcarrier_spacing=SPACING_KHZ, n_size_grid=prbs),
            nr.PUSCHDMRSConfig(
                length=1 + (users * layers > 4),
                additional_position=1,
                dmrs_port_set=list(range(user * layers, (user + 1) * layers)),
            ),
            _TBConfig(mcs_table=mcs_table, mcs_index=mcs_index),
            num_layers=layers,
            num_antenna_ports=layers,
            n_rnti=1 + user,
        )
        for user in range(users)
    ]


@dataclass(frozen=True)
class Slot:
    bits: Tensor  # a transport block of each transmitter
    signal: Tensor
    noise: Tensor  # of unit power


class Link:
    """Transport blocks from Sionna's transmitter, through a receiver, to Sionna's decoder."""

    def __init__(self, configs: list[Any]) -> None:
        self.configs, self.allocation = configs, lamafd.Allocation.from_sionna(configs)
        self.transmitter = nr.PUSCHTransmitter(configs)
        self.grid = self.transmitter.resource_grid
        self.decoder = nr.TBDecoder(self.transmitter._tb_encoder)

    @staticmethod
    def seed(seed: int, slot_number: int) -> None:
        """So that a slot does not depend on which were drawn before it."""
        phy.config.seed = int(np.random.SeedSequence([seed, slot_number]).generate_state(1)[0])

    def send(self, h: Tensor) -> Slot:
        sent, bits = self.transmitter(1)
        signal = phy.channel.ApplyOFDMChannel()(sent, h)
        return Slot(bits, signal, phy.utils.complex_normal(signal.shape))

    def received(self, slot: Slot, snr_db: float) -> tuple[Tensor, Tensor]:
        """The grid and N0. The SNR is that of all layers at one antenna."""
        n0 = torch.tensor(len(self.allocation.layers) * 10 ** (-snr_db / 10))
        return slot.signal + n0.sqrt() * slot.noise, n0

    def lost_blocks(
        self, receiver: Receiver, slots: Callable[[int], Slot], number: int, snr_db: float
    ) -> int:
        slot = slots(number)
        decoded, _ = self.decoder(receiver(*self.received(slot, snr_db)))
        return int((decoded != slot.bits).any(-1).sum())

    def codewords(self, llr: Any) -> Tensor:
        """From lamafd's LLRs (N, L, bits) to Sionna's, which are positive for a 1."""
        by_transmitter = np.split(-llr, len(self.configs), axis=1)
        return torch.tensor(np.reshape(by_transmitter, (1, len(self.configs), -1))).float()

    def own_receiver(self, design: lamafd.Design) -> Receiver:
        def receiver(y: Tensor, _: Tensor) -> Tensor:
            (result,) = lamafd.receive(
                design,
                y[0, 0].numpy(),
                [self.allocation],
                spacing_khz=SPACING_KHZ,
                jobs=torch.get_num_threads(),
            )
            return self.codewords(result.llr)

        return receiver

    def fixed_filter_receiver(self, width_seconds: float) -> Receiver:
        """The fixed filter, then L-MMSE on all antennas and max-log LLRs, in floating point."""
        demapper = phy.mapping.Demapper(
            "maxlog", "qam", int(self.configs[0].tb.num_bits_per_symbol)
        )
        symbols, subcarriers = np.nonzero(self.grid.pilot_pattern.mask[0, 0].numpy() == 0)

        def receiver(y: Tensor, _: Tensor) -> Tensor:
            grid = y[0, 0].numpy().astype(complex)
            h, n0, rotation = fixed_filter(grid, self.allocation, 0, width_seconds, SPACING_KHZ)
            adjoint = h.conj().swapaxes(1, 2) / n0[:, None, None]
            error = np.linalg.inv(adjoint @ h + np.eye(h.shape[-1]))
            gain = 1 - np.einsum("kll->kl", error).real[subcarriers]
            biased = (error @ adjoint @ grid.transpose(2, 0, 1))[subcarriers, :, symbols]
            z = torch.tensor(biased / gain / rotation[symbols], dtype=torch.complex64)
            llr = demapper(z, torch.tensor(1 / gain - 1).float())
            return self.codewords(-llr.numpy().reshape(*z.shape, -1))

        return receiver

    def sionnas_receiver(self, estimator: Any = None, **options: Any) -> Receiver:
        """Its PUSCH receiver up to the LLRs. `options` go to an `estimator` class."""
        dmrs = self.configs[0].dmrs
        pilots = (dmrs.length, dmrs.additional_position, dmrs.num_cdm_groups_without_data)
        return nr.PUSCHReceiver(
            self.transmitter,
            estimator and estimator(self.grid, *pilots, **options),
            tb_decoder=lambda llr: (llr, None),
        )
