"""The area of the channel estimator, in LUT equivalents.

It has no RTL, so this is not held against synthesis. It counts each step's operations for one PRB,
with every layer live and four DM-RS symbols of type 1, and spreads them over that PRB's cycles.
"""

import math

from lamafd._spec.allocation import PRB, SYMBOLS
from lamafd._spec.design import core_of
from lamafd._spec.signals import WORD
from lamafd._studies.block_cost import Blocks
from lamafd._studies.parts import adder, choice, memory, rounding, table

PRB_CYCLES = 675  # 273 PRBs in half a millisecond, at 368.64 MHz
_MOST_LAYERS = 12
_PILOTS, _DMRS_SYMBOLS, _TAPS = 6, 4, 18  # a layer's in a PRB; in a slot; a filter's
_CORRELATIONS = 6  # of each pair: its energy, four lags, and the next position
_COEFFICIENTS = 2 * 48 * 3 * PRB * _TAPS  # for each DM-RS type, 48 matrices of three PRBs
_EXPONENT_BITS = 4


class EstimatorBlocks(Blocks):
    def estimator(self) -> dict[str, float]:
        """By step, for all clusters together."""
        steps = (self.slot_buffer, self.measure, self.estimate, self.whiten)
        core = core_of(self.design)
        costs = {step.__name__: sum(map(step, core.cluster_sizes)) for step in steps}
        turning = 4 * self.user_lanes * self.product("z", "phasor") + self.phasors()
        return costs | {"rotate": len(core.equalizer_sizes) * turning}

    @property
    def layers(self) -> int:
        return min(self.users, _MOST_LAYERS)

    def summed(self, count: int, left: str, right: str) -> float:
        """Of `count` real products in a PRB, each added to a sum."""
        each = self.product(left, right) + adder(self.bits(left, right))
        return _units(count) * each

    def roundings(self, count: int, signal: str) -> float:
        return _units(count) * rounding(self.bits(signal))

    def phasors(self) -> float:
        entries = table(2 * self.bits("phasor"), 2 ** self.bits("phase_index"), 1)
        return entries + adder(self.bits("phase_step")) + rounding(self.bits("phase_index"))

    def serial(self, *signals: str) -> float:
        """A division or a root, at one bit a cycle."""
        return 2 * adder(self.bits(*signals))

    def slot_buffer(self, antennas: int) -> float:
        blocks, parts = antennas * SYMBOLS, 2 * PRB * antennas * SYMBOLS
        stored = memory(2 * PRB * self.bits("sample") + _EXPONENT_BITS, blocks * self.design.prbs)
        shifts = 2 * choice(self.bits("sample"), WORD.width / 2)  # on the way in, and out
        return stored + _units(parts) * shifts + self.roundings(parts, "sample")

    def measure(self, antennas: int) -> float:
        parts = antennas * self.layers * _PILOTS * _DMRS_SYMBOLS  # of the pairs
        pairs = _units(2 * parts) * adder(self.bits("pair")) + self.roundings(parts, "pair")
        kept = memory(2 * self.bits("pair"), parts)
        sums = self.summed(2 * _CORRELATIONS * parts, "pair", "pair")
        cordic = adder(self.bits("correlation", "correlation", "angle"))
        once = self.product("correlation", "coefficient") + self.serial("calibration", "phase_step")
        results = memory(2 * self.bits("correlation"), _CORRELATIONS * self.layers)
        return pairs + kept + sums + cordic + once + results

    def estimate(self, antennas: int) -> float:
        channels, weights = antennas * self.layers, self.layers * _PILOTS * _DMRS_SYMBOLS
        mean = self.summed(2 * weights, "phasor", "weight") + self.phasors()
        mean += self.summed(4 * weights * antennas, "weight", "sample")
        mean += self.roundings(2 * _PILOTS * channels, "averaged")
        filters = self.summed(2 * PRB * _TAPS * channels, "coefficient", "averaged")
        filters += table(self.bits("coefficient"), _COEFFICIENTS, 1)
        filters += memory(2 * self.bits("averaged"), (_TAPS + _PILOTS) * channels)
        filters += self.roundings(2 * PRB * channels, "filtered")
        delay = self.summed(4 * PRB * channels, "filtered", "phasor") + self.phasors()
        return mean + filters + delay + self.roundings(2 * PRB * channels, "estimate")

    def whiten(self, antennas: int) -> float:
        channels, parts = antennas * self.layers, 2 * PRB * _DMRS_SYMBOLS * antennas
        explained = self.summed(4 * _PILOTS * _DMRS_SYMBOLS * channels, "phasor", "estimate")
        energies = self.summed(parts, "residual", "residual")
        energies += self.summed(parts, "sample", "sample") + self.roundings(parts, "residual")
        waiting = memory(2 * self.bits("estimate"), 2 * PRB * channels)
        gains = 3 * self.serial("prb_noise") + self.serial("whitening")
        gains += self.summed(2 * PRB * channels, "estimate", "whitening")
        gains += self.summed(2 * PRB * SYMBOLS * antennas, "sample", "whitening")
        outputs = self.roundings(2 * PRB * channels, "h")
        outputs += self.roundings(2 * PRB * SYMBOLS * antennas, "y")
        return explained + self.phasors() + energies + waiting + gains + outputs


def _units(operations: int) -> int:
    return math.ceil(operations / PRB_CYCLES)
