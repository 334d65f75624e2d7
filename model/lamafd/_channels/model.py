"""A source of channels, with the ways in which real ones differ from the paper's."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from lamafd._arrays import Complexes, Reals
from lamafd._caller import option
from lamafd._channels.sources import (
    IidChannels,
    StoredChannels,
    complex_normal,
    correlate_antennas,
)
from lamafd._errors import LamafdError, counted
from lamafd._spec.uplink import live_users


@dataclass(frozen=True)
class ChannelModel:
    source: IidChannels | StoredChannels
    correlation: float = 0.0  # ρ in R[i, j] = ρ^|i−j|, over the antennas
    power_spread_db: float = 0.0  # each user's gain is uniform in ± this, anew for each channel
    estimation_error_db: float | None = None  # how far the error lies below the nominal channel
    error_in_n0: float = 0.0  # N0 gains this many times the noise that the error causes
    layers: tuple[int, int] | None = None  # the fewest and the most that are live; None is all

    def __post_init__(self) -> None:
        if not 0 <= self.correlation < 1:
            raise LamafdError(
                f"{option('correlation')} is {self.correlation:g}. Choose 0 to below 1."
            )
        if self.correlation and isinstance(self.source, StoredChannels):
            raise LamafdError(
                f"a channel file has its own correlation. Leave out {option('correlation')}."
            )
        if not 0 <= self.power_spread_db <= 60:
            raise LamafdError(
                f"{option('power_spread')} is {self.power_spread_db:g}. Choose 0 to 60 dB."
            )
        if not 0 <= (self.estimation_error_db or 0) <= 200:
            raise LamafdError(
                f"{option('estimation_error')} is {self.estimation_error_db:g}. Choose 0 to 200: "
                "20 puts the error 20 dB below the channel."
            )
        if not 0 <= self.error_in_n0 <= 100:
            raise LamafdError(f"{option('error_in_n0')} is {self.error_in_n0:g}. Choose 0 to 100.")
        if self.error_in_n0 and self.estimation_error_db is None:
            raise LamafdError(
                f"{option('error_in_n0')} needs an error to count. "
                f"Add {option('estimation_error')}, in dB."
            )
        if self.layers and not 1 <= self.layers[0] <= self.layers[1] <= self.source.users:
            raise LamafdError(
                f"{option('layers')} is out of range. The design has "
                f"{counted(self.source.users, 'user')}: choose from 1 to {self.source.users}, "
                "the smaller number first."
            )

    @property
    def iid(self) -> bool:
        """Whether the state evolution's assumptions hold."""
        return isinstance(self.source, IidChannels) and not self.impairments()

    @property
    def description(self) -> str:
        plain = "Rayleigh" if self.correlation or self.power_spread_db else "i.i.d. Rayleigh"
        origin = self.source.description if isinstance(self.source, StoredChannels) else plain
        return "; ".join([origin, *self.impairments()])

    @cached_property
    def identity(self) -> str:
        """Equal for models that give equal draws, in any process."""
        contents = self.source.fingerprint if isinstance(self.source, StoredChannels) else b""
        impairments = (self.correlation, self.power_spread_db, self.estimation_error_db)
        settings = (self.source, impairments, self.error_in_n0, *(self.layers or ()))
        return hashlib.sha256(repr(settings).encode() + contents).hexdigest()

    def __repr__(self) -> str:
        return f"ChannelModel({self.identity})"

    def draw(self, rng: np.random.Generator, first: int, count: int) -> Complexes:
        """The true channels numbered from `first`, (count, B, U). An idle layer's column is 0."""
        h = self.source.draw(rng, first, count)
        correlate_antennas(h, self.correlation)
        if self.power_spread_db:
            gain_db = self.power_spread_db * rng.uniform(-1, 1, (count, 1, h.shape[2]))
            h *= 10 ** (gain_db / 20)
        if self.layers:
            live = rng.integers(*self.layers, (count, 1, 1), endpoint=True)
            h *= rng.permuted(np.arange(h.shape[2]) < live, axis=-1)
        return h

    def estimate(self, rng: np.random.Generator, h: Complexes) -> Complexes:
        """What the equalizer is told. Like pilot noise, the error is equal for all live users."""
        if self.estimation_error_db is None:
            return h
        power = 10 ** (-self.estimation_error_db / 10) / h.shape[-2]
        return h + complex_normal(rng, *h.shape) * np.sqrt(power) * live_users(h)[:, None]

    def added_n0(self, h: Complexes) -> Reals:
        """What each channel's N0 has above the true one. Each live user's error adds noise."""
        if self.estimation_error_db is None:
            return np.zeros(len(h))
        error = self.error_in_n0 * 10 ** (-self.estimation_error_db / 10)
        added: Reals = error * live_users(h).sum(axis=-1) / h.shape[-2]
        return added

    def impairments(self) -> list[str]:
        notes = []
        if self.correlation:
            notes.append(f"antenna correlation {self.correlation:g}")
        if self.power_spread_db:
            notes.append(f"user powers ±{self.power_spread_db:g} dB")
        if self.estimation_error_db is not None:
            notes.append(f"estimation error {self.estimation_error_db:g} dB down")
        if self.error_in_n0:
            notes.append(f"N0 counts it {self.error_in_n0:g} times")
        if self.layers:
            span = " to ".join(map(str, dict.fromkeys(self.layers)))
            notes.append(f"{span} of {self.source.users} layers live")
        return notes


@dataclass(frozen=True, repr=False)
class HardestChannels(ChannelModel):
    """Of each `among` draws, the one whose live users are nearest to being linearly dependent."""

    among: int = 1

    @classmethod
    def of(cls, model: ChannelModel, among: int) -> "HardestChannels":
        return cls(**{each.name: getattr(model, each.name) for each in fields(model)}, among=among)

    def draw(self, rng: np.random.Generator, first: int, count: int) -> Complexes:
        hardest = []
        for number in range(first, first + count):
            h = super().draw(rng, number * self.among, self.among)
            unit = h / np.linalg.norm(h, axis=1, keepdims=True).clip(min=1e-30)
            singular = np.linalg.svd(unit, compute_uv=False)
            last = live_users(h).sum(axis=-1).clip(1, singular.shape[1]) - 1
            hardest.append(h[singular[range(self.among), last].argmin()])
        return np.stack(hardest)
