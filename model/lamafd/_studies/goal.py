"""What a word-length search is asked for, and the SNRs and levels at which that is judged."""

import math
from dataclasses import dataclass

import numpy as np

from lamafd._caller import option
from lamafd._channels.model import ChannelModel
from lamafd._channels.slots import SlotModel
from lamafd._spec.design import Design, core_of
from lamafd._studies.analysis import snr_for_ser
from lamafd._studies.quality import Draws, measure
from lamafd._studies.workers import Workers

HIGHEST_SNR_DB = 30.0
BELOW_TARGET_DB = 8
_LONGEST_STEP_DB = 7.0  # between two SNRs at which the limits are held


@dataclass(frozen=True)
class Request:
    design: Design  # its [formats] stay as they are
    channels: ChannelModel | SlotModel
    budget_db: float
    ser: float
    snr_range_db: tuple[float, float] | None
    symbols: int
    seed: int
    code_rate: float | None = None  # takes the place of `ser`
    headroom_db: float = 0.0

    @property
    def target(self) -> str:
        return f"code rate {self.code_rate:g}" if self.code_rate else f"SER {self.ser:g}"


@dataclass(frozen=True)
class Goal:
    budget_db: float
    ser: float | None  # None for a coded link
    lowest_snr_db: float
    highest_snr_db: float
    target_snr_db: float  # at which floating point reaches the SER, or the code's rate
    headroom_db: float = 0.0
    grid: bool = False  # the receiver scales each slot itself, so no level is the nominal one

    @property
    def snrs_db(self) -> list[float]:
        """Where the loss is measured, and then the whole range.

        With the budget added, the first is where fixed point has to reach the target.
        """
        span = self.highest_snr_db - self.lowest_snr_db
        count = math.ceil(span / _LONGEST_STEP_DB) + 1
        grid = np.linspace(self.lowest_snr_db, self.highest_snr_db, count).round(1)
        return [self.target_snr_db + self.budget_db, *grid.tolist()]

    @property
    def levels_db(self) -> list[float]:
        """Rounding does most harm at the lowest, and saturation at the highest. But the inverse
        scales by whole octaves, and may see both as the same."""
        ends = {0.0 - self.headroom_db, self.headroom_db}
        return sorted(ends if self.grid else {0.0, *ends})


def goal_of(request: Request, design: Design, draws: Draws, workers: Workers) -> Goal | str:
    """With the SNR at which floating point reaches the target; or why there is none."""
    lowest, highest = request.snr_range_db or (-100, HIGHEST_SNR_DB)
    core, rate = core_of(design), request.code_rate
    bits = core.constellation.bits

    def excess(snr_db: float, symbols: int) -> float:
        ((_, ideal),) = measure(design, [draws.at(snr_db, symbols)], workers)
        share = ideal.rate_gap / (ideal.bits * (1 - rate)) if rate else ideal.ser / request.ser
        return math.log(max(share, 0.5 / ideal.symbols / (1 - rate if rate else request.ser)))

    # Coarse steps up from the prediction, on few symbols; then one correction on all of them.
    few = request.symbols // 4
    if rate:  # Shannon's limit
        predicted = 10 * math.log10(core.beta * (2 ** (rate * bits) - 1))
    else:
        predicted = snr_for_ser(design, request.ser)
    snr_db = min(predicted, highest) - 1
    before, after = excess(snr_db, few), excess(snr_db + 1, few)
    while before <= 0 and snr_db > -60:
        snr_db -= 1
        before, after = excess(snr_db, few), before
    while after > 0 and snr_db + 1 < highest:
        snr_db += 1
        before, after = after, excess(snr_db + 1, few)
    if after > 0:
        reached = f"an SER of {request.ser * math.exp(after):.1e}"
        if rate:
            reached = f"a rate of {1 - (1 - rate) * math.exp(after):.2f}"
        easier = f"lower {option('code_rate')}" if rate else f"raise {option('ser')}"
        return (
            f"floating point itself only reaches {reached} at {snr_db + 1:.1f} dB. Add iterations "
            f"or antennas, {easier}, or raise the end of {option('snr')}."
        )
    per_db = max(before - after, 1e-3)
    snr_db += before / per_db
    snr_db = round(snr_db + float(np.clip(excess(snr_db, request.symbols) / per_db, -1, 1)), 2)
    if not (rate or lowest <= snr_db <= highest):
        return (
            f"floating point reaches the SER at {snr_db:.1f} dB, outside the range. "
            f"Widen {option('snr')}."
        )
    if request.snr_range_db is None:
        lowest = math.floor(snr_db) - BELOW_TARGET_DB
    ser = None if rate else request.ser
    return Goal(request.budget_db, ser, lowest, highest, snr_db, request.headroom_db, core.grid)
