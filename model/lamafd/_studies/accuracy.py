"""Holds a measured MSE against the state evolution, or against floating point where that fails."""

from dataclasses import dataclass

import numpy as np

from lamafd._arrays import Bools, Ints, Reals
from lamafd._studies.intervals import GroupedMean

TOLERANCE_DB = 0.3


def decibels(power: float) -> float:
    return float(10 * np.log10(max(power, 1e-30)))


def half_width(samples: Reals, channel_of_vector: Ints, live: Bools | bool = True) -> float:
    """Half the confidence interval of the mean of the `live` samples (vectors, U).

    Errors that share a channel are not independent, so whole channels are the unit. With a single
    channel, its vectors are; with a single vector, its users.
    """
    channels, group = np.unique(channel_of_vector, return_inverse=True)
    live = np.broadcast_to(live, samples.shape)
    totals, sizes = samples.sum(axis=1, where=live), live.sum(axis=1)
    if len(channels) > 1:
        return GroupedMean.of(np.bincount(group, totals), np.bincount(group, sizes)).half_width
    if len(samples) > 1:
        return GroupedMean.of(totals, sizes).half_width
    return GroupedMean.of(samples[live], 1).half_width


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
    bound: bool  # the state evolution is only an upper bound on the MSE
    float_excess_db: float
    float_allowed_db: float

    @property
    def margins(self) -> list[tuple[str, float, float]]:
        """What the MSE is held against, its excess over that, and the excess that is allowed."""
        floating = ("floating point", self.float_excess_db, self.float_allowed_db)
        if self.waiver:
            return [floating]
        if self.bound:  # which alone would pass a core that loses all its gain over L-MMSE
            return [
                ("L-MMSE's state evolution, an upper bound", self.excess_db, self.allowed_db),
                floating,
            ]
        return [("the state evolution", self.excess_db, self.allowed_db)]

    @property
    def passed(self) -> bool:
        # To beat floating point or a bound is no fault. To beat a prediction by far is suspect.
        suspect = not (self.waiver or self.bound) and self.excess_db < -self.allowed_db
        return not suspect and all(excess <= allowed for _, excess, allowed in self.margins)

    def __str__(self) -> str:
        margins = "; ".join(
            f"{excess:+.2f} dB from {against}, with {allowed:.2f} dB allowed"
            for against, excess, allowed in self.margins
        )
        return f"At {self.snr_db:g} dB the MSE is {self.mse_db:.2f} dB: {margins}."


def judge_accuracy(
    snr_db: float,
    predicted: float,
    errors: Reals,
    float_errors: Reals,
    channel_of_vector: Ints,
    iid: bool,
    bound: bool = False,
    live: Bools | bool = True,
) -> Accuracy:
    """`errors` and `float_errors` are |z − s|² (vectors, U), on the same vectors."""

    def interval_db(samples: Reals, mean: float) -> float:
        return decibels(1 + half_width(samples, channel_of_vector, live) / max(mean, 1e-30))

    mse, float_mse = float(errors.mean(where=live)), float(float_errors.mean(where=live))
    mse_db, float_db, se_db = decibels(mse), decibels(float_mse), decibels(predicted)
    interval = interval_db(errors, mse)
    waiver, float_gap = None, float_db - se_db
    if not iid:
        waiver = "the channel is not i.i.d., fully loaded and exactly known, as it assumes."
    elif (float_gap if bound else abs(float_gap)) > TOLERANCE_DB + interval_db(
        float_errors, float_mse
    ):
        waiver = (
            f"floating point is itself {float_gap:+.2f} dB from it on these vectors, "
            "as in a small system or at a very high SNR."
        )
    floating = mse_db - float_db, TOLERANCE_DB + interval_db(errors - float_errors, mse)
    held = floating if waiver else (mse_db - se_db, TOLERANCE_DB + interval)
    return Accuracy(snr_db, mse_db, interval, se_db, float_db, waiver, *held, bound, *floating)
