"""What golden vectors are to be made of: their manifest, and each channel's stimulus."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lamafd._arrays import Ints
from lamafd._caller import option
from lamafd._channels import corners
from lamafd._channels.capture import Capture
from lamafd._channels.model import ChannelModel
from lamafd._channels.stimulus import Stimulus, transmit
from lamafd._errors import LamafdError
from lamafd._reference.state_evolution import noise_power
from lamafd._spec.constellation import Constellation, by_modulation, modulate
from lamafd._spec.coverage import require_hardware
from lamafd._spec.design import Design, core_of
from lamafd._spec.gain import largest_gain
from lamafd._spec.schedule import Schedule
from lamafd._spec.uplink import Uplink
from lamafd._studies.analysis import snr_for_ser
from lamafd._vectors.estimates import float_estimates
from lamafd._vectors.manifest import Manifest

_SAMPLED_CHANNELS = 100  # of a capture, for its mean SNR


@dataclass(frozen=True)
class Plan:
    manifest: Manifest
    # From a generator, the channel's number, its vectors and the users' codes.
    draw: Callable[[np.random.Generator, int, int, Ints], Stimulus]

    def __post_init__(self) -> None:
        require_hardware(self.manifest.design)

    def channel(self, number: int) -> Stimulus:
        """Each channel has its own seed, so batching changes no byte."""
        manifest, per_channel = self.manifest, self.manifest.design.vectors_per_channel
        rng = np.random.default_rng([manifest.seed, number])
        vectors = min(per_channel, manifest.vectors - number * per_channel)
        return self.draw(rng, number, vectors, manifest.schedule.draw_codes(manifest.design, rng))


def plan_random(
    design: Design,
    source: ChannelModel,
    schedule: Schedule,
    vectors: int,
    seed: int,
    snr_db: Sequence[float] = (),
) -> Plan:
    snr_db = tuple(snr_db) or (snr_for_ser(design, 1e-2),)
    n0 = noise_power(design, snr_db)

    def draw(rng: np.random.Generator, number: int, vectors: int, codes: Ints) -> Stimulus:
        numbers = range(number, number + 1)
        return transmit(design, source, rng, numbers, n0[number % len(n0)], vectors, codes)

    return Plan(
        Manifest(design, seed, vectors, snr_db, source.description, source.iid, schedule), draw
    )


def plan_corners(design: Design, schedule: Schedule, vectors: int | None, seed: int) -> Plan:
    """Without a count of vectors, each corner comes once."""
    vectors = vectors or len(corners.KINDS) * design.vectors_per_channel
    manifest = Manifest(design, seed, vectors, (), corners.DESCRIPTION, False, schedule)
    return Plan(manifest, lambda *arguments: corners.corner(design, *arguments))


def plan_capture(
    design: Design, capture: Capture, schedule: Schedule, vectors: int | None, seed: int
) -> Plan:
    """The hardware stays as the design sizes it, but a channel has the capture's vectors."""
    if (vectors or 0) > capture.vectors:
        raise LamafdError(
            f"the capture has {capture.vectors:,} vectors. Lower {option('vectors')}."
        )
    design = replace(design.resolved(), vectors_per_channel=capture.vectors_per_channel)
    if capture.modulation is not None:
        schedule = schedule.with_codes(design, capture.modulation)
    n0 = np.mean([n0 for _, _, n0 in capture.sample(_SAMPLED_CHANNELS)] or capture.channel(0)[2])
    snr_db = round(
        min(max(10 * math.log10(core_of(design).beta / max(float(n0), 1e-30)), -100), 100), 2
    )

    def draw(rng: np.random.Generator, number: int, vectors: int, codes: Ints) -> Stimulus:
        h, y, n0 = capture.channel(number)
        codes = codes if capture.modulation is None else capture.modulation[number]
        gain = min(float(largest_gain(design, h, np.array(n0))), 1)
        inputs = gain * h[None, None], gain * y[None, :vectors], np.full((1, 1), gain**2 * n0)
        z = float_estimates(design, Uplink(*inputs, codes, schedule.active_clusters))

        def decided(own: Constellation) -> Ints:
            return np.pad(
                own.decide(z),
                [(0, 0)] * z.ndim + [(0, core_of(design).constellation.bits - own.bits)],
            )

        bits = by_modulation(codes[:, None], decided)
        return Stimulus(*inputs, bits, modulate(codes, bits), codes[None, None])

    vectors = vectors or capture.vectors
    return Plan(
        Manifest(design, seed, vectors, (snr_db,), capture.description, False, schedule), draw
    )
