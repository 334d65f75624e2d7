"""Random PUSCH slots, sent through a channel with subcarriers and symbols."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lamafd._arrays import Complexes, Ints, Reals
from lamafd._channels.drops import StoredDrops
from lamafd._channels.multipath import Paths, TdlChannels
from lamafd._channels.pusch import sent_grids
from lamafd._channels.scheduler import FullSchedule, MixedSchedule, Scheduler
from lamafd._channels.sources import complex_normal
from lamafd._spec.allocation import PRB, SYMBOLS, Allocation
from lamafd._spec.constellation import BITS_PER_SYMBOL, modulate
from lamafd._spec.dmrs import data_elements, slots_in_frame, symbol_seconds
from lamafd._spec.signals import WORD

NOMINAL_DBFS = -30.0  # the rms in a slot's loudest symbol, against the full scale of one part


@dataclass(frozen=True)
class Sent:
    """One allocation, with N data elements and L layers."""

    allocation: Allocation
    channel: Complexes  # (14, its subcarriers, B, L), with the offsets in it
    bits: Ints  # (N, L, the most bits of a layer). Those that a layer lacks are 0
    symbols: Complexes  # (N, L)
    modulation: Ints  # (L,), as codes
    timing_offset: Reals  # (L,), in seconds
    frequency_offset: Reals  # (L,), in Hz


@dataclass(frozen=True)
class Slot:
    grid: Complexes  # (B, 14, subcarriers), on the scale of y = H s + n
    n0: float
    sent: list[Sent]
    number: int  # in its frame
    spacing_khz: int
    first_crb: int

    @property
    def allocations(self) -> list[Allocation]:
        return [each.allocation for each in self.sent]

    def without_channels(self) -> Self:
        """They take most of its memory, and no receiver is told them."""
        none = np.zeros(0, complex)
        return replace(self, sent=[replace(each, channel=none) for each in self.sent])

    def words(self, level_db: float = 0.0) -> Complexes:
        """As 16-bit FFTs would give the grid, `level_db` above the nominal level."""
        rms = np.sqrt(np.vecdot(self.grid, self.grid).real.mean(axis=0).max() / self.grid.shape[-1])
        parts = self.grid.view(float) * (10 ** ((NOMINAL_DBFS + level_db) / 20) / WORD.lsb / rms)
        return np.rint(parts).clip(WORD.min_raw, WORD.max_raw).view(complex)


@dataclass(frozen=True)
class SlotModel:
    source: TdlChannels | StoredDrops
    scheduler: Scheduler
    antennas: int
    timing_offset: float  # each layer's is uniform in ± this, in seconds
    frequency_offset: float  # the same, in Hz
    power_spread_db: float
    spacing_khz: int = 30
    first_slot: int = 0
    first_crb: int = 0

    iid = False  # the state evolution does not describe these

    @property
    def description(self) -> str:
        correlation = isinstance(self.source, TdlChannels) and self.source.correlation
        notes = [
            self.source.description,
            *[f"antenna correlation {correlation:g}"] * bool(correlation),
            *[f"user powers ±{self.power_spread_db:g} dB"] * bool(self.power_spread_db),
            f"offsets ±{1e6 * self.timing_offset:g} µs and ±{self.frequency_offset:g} Hz",
            f"{self.spacing_khz} kHz",
            self.scheduler.description,
        ]
        return "; ".join(notes)

    @cached_property
    def identity(self) -> str:
        """Equal for models that give equal draws, in any process."""
        return hashlib.sha256(repr(self).encode(errors="backslashreplace")).hexdigest()

    def mixed(self) -> Self:
        """With every kind of allocation, where no schedule was asked for."""
        usual = self.scheduler
        if type(usual) is not FullSchedule:
            return self
        return replace(
            self, scheduler=MixedSchedule(usual.prbs, (1, usual.layers[1]), usual.modulation)
        )

    def schedule(self, seed: Sequence[int], number: int) -> list[Allocation]:
        return self.scheduler.draw(np.random.default_rng([*seed, number, 1]))

    def slots_for(self, seed: Sequence[int], count: int, each_layer: bool = False) -> int:
        """The fewest slots that hold `count` data elements, or with `each_layer` QAM symbols."""
        slots = 0
        while count > 0:
            for each in self.schedule(seed, slots):
                count -= int(data_elements(each).sum()) * (len(each.layers) if each_layer else 1)
            slots += 1
        return slots

    def draw(self, seed: Sequence[int], number: int, n0: float) -> Slot:
        """Only the noise's power depends on N0."""
        rng = np.random.default_rng([*seed, number, 2])
        in_frame = (self.first_slot + number) % slots_in_frame(self.spacing_khz)
        grid = complex_normal(rng, self.antennas, SYMBOLS, PRB * self.scheduler.prbs) * np.sqrt(n0)
        sent = [self._sent(rng, number, each) for each in self.schedule(seed, number)]
        for each in sent:
            layers = sent_grids(each.allocation, each.symbols, in_frame, self.first_crb)
            own = subcarriers_of(each.allocation)
            grid[..., own.start : own.stop] += np.einsum("tfbu,utf->btf", each.channel, layers)
        return Slot(grid, n0, sent, in_frame, self.spacing_khz, self.first_crb)

    def _sent(self, rng: np.random.Generator, number: int, allocation: Allocation) -> Sent:
        layers = allocation.layers
        limits = [[self.timing_offset], [self.frequency_offset], [self.power_spread_db]]
        late, drawn, gain_db = rng.uniform(-1, 1, (3, len(layers))) * limits
        shifts = np.array(
            [
                shift if layer.frequency_offset is None else layer.frequency_offset
                for layer, shift in zip(layers, drawn, strict=True)
            ]
        )
        # One DM-RS position shows no frequency offset, so the schedule tells it.
        told = [replace(a, frequency_offset=b) for a, b in zip(layers, shifts, strict=True)]
        if len(allocation.dmrs_symbols) == allocation.dmrs_length:
            allocation = replace(allocation, layers=told)

        seconds = (np.arange(SYMBOLS) - (SYMBOLS - 1) / 2) * symbol_seconds(self.spacing_khz)
        gains = 10 ** (gain_db[:, None] / 20) * np.exp(2j * np.pi * shifts[:, None] * seconds)
        channel = self._channel(rng, number, subcarriers_of(allocation), seconds, late)
        channel *= gains[:, None, :, None]

        codes = np.array([BITS_PER_SYMBOL[layer.modulation] // 2 - 1 for layer in layers])
        shape = (int(data_elements(allocation).sum()), len(layers), 2 * int(codes.max()) + 2)
        bits = rng.integers(0, 2, shape) * (np.arange(shape[-1]) // 2 <= codes[:, None])
        symbols = modulate(codes, bits)
        return Sent(allocation, channel.transpose(2, 3, 1, 0), bits, symbols, codes, late, shifts)

    def _channel(
        self, rng: np.random.Generator, number: int, subcarriers: range, seconds: Reals, late: Reals
    ) -> Complexes:
        """(layers, antennas, 14, subcarriers). Paths get `late` as their mean delay."""
        source, hertz = self.source, 1e3 * self.spacing_khz * np.array(subcarriers)
        if isinstance(source, TdlChannels):
            paths = source.paths(rng, len(late), seconds)
        elif source.delays is not None:
            paths = source.paths(number, len(late))
        else:
            turned = np.exp(-2j * np.pi * late[:, None, None, None] * hertz)
            return np.asarray(source.response(number, len(late), subcarriers) * turned)
        return Paths(paths.gain, paths.delay + (late - paths.mean_delay)[:, None]).response(hertz)


def subcarriers_of(allocation: Allocation) -> range:
    return range(PRB * allocation.first_prb, PRB * (allocation.first_prb + allocation.prbs))
