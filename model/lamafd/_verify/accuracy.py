"""The accuracy of a core's own outputs on golden vectors."""

import numpy as np

from lamafd._arrays import Ints, Reals
from lamafd._reference.state_evolution import LargeSystem, noise_power
from lamafd._spec.design import equalizer_of
from lamafd._studies.accuracy import Accuracy, judge_accuracy
from lamafd._vectors.beats import estimates
from lamafd._vectors.golden import Golden


def predicted_variance(golden: Golden, snr_db: float) -> float:
    """By the state evolution, for the run's modulations and active clusters."""
    system = LargeSystem.scheduled(golden.design, golden.manifest.schedule)
    return system.variance(float(noise_power(golden.design, snr_db)))


def snr_of_vector(golden: Golden) -> Reals:
    snrs = np.array(golden.manifest.snr_db)
    return snrs[golden.channel_of_vector % len(snrs)]


def measure_accuracy(golden: Golden, outputs: Ints) -> list[Accuracy]:
    """A verdict for each SNR. There is none unless every vector came out."""
    if len(outputs) != golden.manifest.lines("expected") or not golden.manifest.snr_db:
        return []
    errors = np.abs(estimates(golden.design, outputs) - golden.symbols) ** 2
    float_errors = np.abs(golden.float_z - golden.symbols) ** 2
    snrs = snr_of_vector(golden)
    return [
        judge_accuracy(
            snr,
            predicted_variance(golden, snr),
            errors[snrs == snr],
            float_errors[snrs == snr],
            golden.channel_of_vector[snrs == snr],
            golden.manifest.iid,
            equalizer_of(golden.design).bounded,
            golden.live[snrs == snr],
        )
        for snr in np.unique(snrs[golden.live.any(axis=1)]).tolist()
    ]
