"""What each signal has to hold in a given system, and the word length that it gets by default."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lamafd._spec.constellation import Constellation

TIGHT_WIDTH = 8  # at this word length and below, a signal keeps no headroom

# With input = "grid", each cluster scales its noise to one N0, so none needs another's gain.
GRID_N0 = 2.0**-12
GRID_ENERGY = 16.0  # the most in all of H's columns together. Above it the gain is held down


@dataclass(frozen=True)
class System:
    """What the formats depend on."""

    users: int
    sizes: Sequence[int]  # the antennas of each equalizer: PD has one
    pd: bool
    tracked: bool
    constellation: Constellation
    grid: bool  # the clusters estimate H, and scale it


@dataclass(frozen=True)
class Range:
    """A signal's default width, and the peak that it must hold with and without headroom."""

    width: int
    tight: float
    roomy: float

    def integer_bits(self, width: int) -> int:
        """A shorter word gives up headroom as well as fraction bits."""
        tight, roomy = _bits_for(min(self.tight, self.roomy)), _bits_for(self.roomy)
        if width >= self.width:
            return roomy
        if width <= TIGHT_WIDTH:
            return tight
        return tight + round((roomy - tight) * (width - TIGHT_WIDTH) / (self.width - TIGHT_WIDTH))


Ranges = dict[str, Range]


def _bits_for(peak: float) -> int:
    return math.ceil(math.log2(peak))


def lama_ranges(system: System) -> Ranges:
    """Tight: equal powers near SER 1e-2. Roomy: −5 to 30 dB, with user powers of ±10 dB."""
    sizes, tracked, code = system.sizes, system.tracked, system.constellation.code
    antennas, smallest = sum(sizes), min(sizes)
    beta = system.users / antennas
    outermost = float(system.constellation.levels.max())
    least_share, most_share = smallest / antennas, max(sizes) / antennas
    usual_n0, worst_n0 = 0.15, max(3.2 * beta, 0.5)
    first_tau = (beta + usual_n0) / least_share
    h_sigma = math.sqrt(0.5 / antennas)
    z_peak = round(outermost, 1) + 3 * math.sqrt(first_tau / 2)
    gram_peak = most_share * (1 + 4 / math.sqrt(max(sizes)))
    finer = max(code - 1, 0)  # each step of QAM halves the distances, and 16-QAM has bits to spare
    estimate = Range(14 + finer, z_peak, max(8, 2.5 * z_peak))
    tau = Range(20, 2 * first_tau, 64 * first_tau)
    tracked_w = Range(min(9 + _bits_for(smallest), 18), 8 / smallest, 32)
    return {
        "h": Range(12 + finer, 3.4 * h_sigma, 12 * h_sigma),
        "y": Range(
            12 + finer, 3 * math.sqrt((beta + usual_n0) / 2), 3.8 * math.sqrt(beta + worst_n0)
        ),
        "n0": Range(18, 0.5, 2 * worst_n0),
        "gram": Range(16, gram_peak, 16 * most_share),
        "mrc": Range(16, most_share * z_peak, 24 * most_share),
        "gain": Range(16, 2.5 / least_share, (32 if tracked else 2) / least_share),
        "a": Range(14, 2.8 / math.sqrt(smallest), 8),
        "w": tracked_w if tracked else Range(10, 1.5 / smallest, 1.5 / smallest),
        "noise": tau,
        "x": estimate,
        "interference": tau,
        "b": Range(9, 1, 1) if tracked else Range(10, 2, 4),
        "v": estimate,
        "z": estimate,
        "tau": tau,
        "rho": Range(20, 32 * most_share, 2048 / first_tau),
        "magnitude": Range(max(4 + code, 6), 2, 2),
        "log_rho": Range(5, 16, 16) if code else Range(5, 8, 8),
        "s": Range(9 + code, outermost, outermost),
        "var": Range(9 + 2 * code, 2, 2),
        "numerator": Range(16, z_peak, 2 * estimate.roomy),
        "variance": Range(20, 2 * (beta + usual_n0), 32 * (beta + usual_n0)),
        "llr": Range(8, 32, 32),
        "reciprocal_index": Range(8, 1, 1),
        "reciprocal": Range(11, 1, 1),
        "link_z": Range(7 + code, 4, 4),
        "link_rho": Range(3, 1, 1),
        "link_gram": Range(8 + code, 1, 1),
        "link_mrc": Range(7 + code, 1, 1),
        "link_exponent": Range(3 if system.pd else 4, 1, 1),
    }


def lmmse_ranges(system: System) -> Ranges:
    """An inverse magnifies rounding errors in G, m and L⁻¹ by up to 1/N0, so these are long."""
    ranges = lama_ranges(system)
    longer = {"n0": 22, "gram": 24, "mrc": 24, "gain": 17, "z": 17, "var": 17}
    longer |= {"s": 14, "numerator": 18, "reciprocal_index": 9, "reciprocal": 12}
    ranges |= {name: replace(ranges[name], width=width) for name, width in longer.items()}
    tau = Range(24, 4, 128)
    crowding = 2 * (system.sizes[0] < 8 * system.users)  # makes G's smallest eigenvalue smaller
    return ranges | {
        "h": Range(16, ranges["h"].tight, 4),  # a measured user may be all on one antenna
        "y": Range(17, ranges["y"].tight, max(ranges["y"].roomy, 8)),
        "gram": replace(ranges["gram"], roomy=2 * ranges["gram"].roomy),
        "mrc": replace(ranges["mrc"], roomy=2 * ranges["mrc"].roomy),
        "shift": Range(3, 8, 8),
        "loading": Range(17, 1, 1),
        "factor": Range(24, 2, 32),
        "ratio": Range(22, 2, 4),
        "pivot_index": Range(8, 1, 1),
        "pivot_reciprocal": Range(17, 1, 1),
        "rough": Range(18, 2, 32),
        "energy": Range(24, 2, 1024),
        "spread": Range(24, 16, 65536),
        "shortfall": Range(24, 1, 1),
        "unbias": Range(17, 4, 128),
        "scaled": Range(22, 4, 16),
        "forward": Range(24, 4, 16),
        "quotient": Range(18, 4, 64),
        "biased": Range(18, 4, 8),
        "a": Range(18, 1, 32),
        "w": Range(24, 1, 1024),
        "noise": tau,
        "interference": Range(24, 4, 256),
        "x": Range(18, 4, 32),
        "tau": tau,
        "excess": Range(23, 2, 64),
        "share": Range(17, 2, 2),
        "link_gram": Range(14 + crowding, 1, 1),
        "link_mrc": Range(13 + crowding, 1, 1),
    }


def zf_ranges(system: System) -> Ranges:
    """N0 diag(K) is τ itself, and z has no bias."""
    ranges = lmmse_ranges(system)
    return ranges | {
        "shortfall": ranges["tau"],
        "unbias": Range(2, 2, 2),
        "pivot_index": Range(9, 1, 1),  # no N0 keeps its pivots from cancelling
        "pivot_reciprocal": Range(20, 1, 1),
    }


def receiver_ranges() -> Ranges:
    """Pilots and estimates are shares of full scale, with a few bits below a word's LSB."""
    return {
        "sample": Range(9, 1, 1),
        "pair": Range(17, 1, 1),
        "correlation": Range(22, 2, 2),
        "angle": Range(16, 1, 1),
        "phase_step": Range(18, 1, 1),
        "phase_index": Range(10, 1, 1),
        "phasor": Range(13, 2, 2),
        "calibration": Range(13, 4, 4),
        "weight": Range(17, 4, 4),
        "averaged": Range(21, 2, 4),
        "coefficient": Range(18, 16, 16),
        "polynomial": Range(24, 2, 8),
        "filtered": Range(20, 1, 2),
        "pilot_residual": Range(18, 1, 2),
        "prb_noise": Range(6, 1, 1),
        "whitening": Range(8, 1, 1),
    }


def grid_ranges(system: System, ranges: Ranges) -> Ranges:
    """With N0 fixed, a column's energy follows its layer's SNR: from 1e-5 up to GRID_ENERGY."""
    entry, share = math.sqrt(GRID_ENERGY / sum(system.sizes)), 1 / len(system.sizes)
    turned = math.sqrt(2) * ranges["s"].roomy
    return {
        "h": Range(17, 2 * entry, 4 * entry),
        "y": Range(17, 4 * entry, 8 * entry),
        "n0": Range(2, 2 * GRID_N0, 2 * GRID_N0),
        "gram": Range(27, GRID_ENERGY * share, 2 * GRID_ENERGY),
        "mrc": Range(27, GRID_ENERGY * share, 4 * GRID_ENERGY),
        "shift": Range(4, 16, 16),
        "gain": Range(26, 1 / GRID_N0, 16 / GRID_N0),
        "s": Range(ranges["s"].width + 1, turned, turned),
        "link_exponent": Range(5, 1, 1),
    } | _faint_to_strong(ranges)


def _faint_to_strong(ranges: Ranges) -> Ranges:
    """Estimating costs a faint layer 10 dB and more, so SINRs run from −27 to 42 dB."""
    estimate, tau = Range(20, 8, 128), Range(24, 8, 512)
    return {
        "unbias": Range(21, 4, 512) if ranges["unbias"].roomy > 2 else ranges["unbias"],
        "quotient": Range(22, 4, 64),
        "x": estimate,
        "v": estimate,
        "z": estimate,
        "noise": tau,
        "tau": tau,
        "rho": Range(24, 1024, 16384),
        "numerator": Range(21, 8, 256),
        "variance": tau,
        "llr": Range(10, 32, 32),
        "reciprocal_index": Range(10, 1, 1),
        "reciprocal": Range(13, 1, 1),
    }
