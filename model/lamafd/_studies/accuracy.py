"""Holds a measured MSE against the state evolution, or against floating point where that fails."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Ints, Reals
from lamafd._studies.intervals import GroupedMean

TOLERANCE_DB = 0.3


def decibels(power: float) -> float:
    return float(10 * np.log10(max(power, 1e-30)))


def half_width(samples: Reals, channel_of_vector: Ints) -> float:
    """Half the confidence interval of the mean of samples (vectors, U).

    Errors that share a channel are not independent, so whole channels are the unit. With a single
    channel, its vectors are; with a single vector, its users.
    """
    channels, group, sizes = np.unique(channel_of_vector, return_inverse=True, return_counts=True)
    users = samples.shape[1]
    if len(channels) > 1:
        return GroupedMean.of(np.bincount(group, samples.sum(axis=1)), sizes * users).half_width
    if len(samples) > 1:
        return GroupedMean.of(samples.sum(axis=1), users).half_width
    return GroupedMean.of(samples[0], 1).half_width


@dataclass(frozen=True)
class Accuracy:
    """The verdict at one SNR. All figures are in dB."""

    snr_db: float
    mse_db: float
    interval_db: float  # of mse_db
    se_db: float
    float_mse_db: float
    waiver: str | None  # why the state evolution does not apply
    excess_db: float  # over the state evolution, or over floating point under a waiver
    allowed_db: float

    @property
    def passed(self) -> bool:
        # To beat floating point is no fault. To beat the state evolution by far is suspect.
        return (self.excess_db if self.waiver else abs(self.excess_db)) <= self.allowed_db

    def __str__(self) -> str:
        against = "floating point" if self.waiver else "the state evolution"
        return (
            f"At {self.snr_db:g} dB the MSE is {self.mse_db:.2f} dB: {self.excess_db:+.2f} dB from "
            f"{against}, with {self.allowed_db:.2f} dB allowed."
        )


def judge_accuracy(
    snr_db: float,
    predicted: float,
    errors: Reals,
    float_errors: Reals,
    channel_of_vector: Ints,
    iid: bool,
) -> Accuracy:
    """`errors` and `float_errors` are |z − s|² (vectors, U), on the same vectors."""

    def interval_db(samples: Reals, mean: float) -> float:
        return decibels(1 + half_width(samples, channel_of_vector) / max(mean, 1e-30))

    mse, float_mse = float(errors.mean()), float(float_errors.mean())
    mse_db, float_db, se_db = decibels(mse), decibels(float_mse), decibels(predicted)
    interval = interval_db(errors, mse)
    waiver = None
    if not iid:
        waiver = "the channel is not i.i.d. and exactly known, as it assumes."
    elif abs(float_db - se_db) > TOLERANCE_DB + interval_db(float_errors, float_mse):
        waiver = (
            f"floating point is itself {float_db - se_db:+.2f} dB from it on these vectors, "
            "as in a small system or at a very high SNR."
        )
    if waiver:
        excess, scatter = mse_db - float_db, interval_db(errors - float_errors, mse)
    else:
        excess, scatter = mse_db - se_db, interval
    allowed = TOLERANCE_DB + scatter
    return Accuracy(snr_db, mse_db, interval, se_db, float_db, waiver, excess, allowed)
