"""How far the bit-true equalizers that invert G are behind floating point.

    python scripts/lmmse_accuracy.py [CHANNEL_FILE ...] [--design DESIGN] [--estimation-error DB]

It covers QPSK to 256-QAM, 4 to 16 users, FD and PD, and equal powers and ±10 dB, on i.i.d. channels
and on each file, in the default formats. With --design, it covers that design in its own formats,
also with the level of H and y 3 dB off. It exits with 1 if a figure misses its limit.
"""

import argparse
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

import lamafd
from behind import SHARES, behind, channel_file, rates
from study import Array, count, design_argument

MODULATIONS, USERS = ("qpsk", "16qam", "64qam", "256qam"), (4, 8, 16)
# Each bit-true equalizer's floating-point reference, and how far behind it may be, in dB.
LIMITS = {"lama-lmmse": ("lmmse", 0.1), "lmmse": ("lmmse", 0.2), "zf": ("zf", 0.2)}
IID_ANTENNAS, SPREADS_DB, LEVELS_DB = 64, (0, 10), (0, -3, 3)

Gaps = dict[str, dict[float, float]]


@dataclass(frozen=True)
class Case:
    channels: str
    design: lamafd.Design
    pool: Array
    spread_db: float
    level_db: float = 0
    equalizers: tuple[str, ...] = tuple(LIMITS)

    @property
    def options(self) -> dict[str, Any]:
        return {"channel": self.pool, "power_spread": self.spread_db, "level": self.level_db}

    def __str__(self) -> str:
        design = self.design
        size = f"{design.antennas}x{design.users}"
        level = f", level {self.level_db:+g} dB" if self.level_db else ""
        powers = f"±{self.spread_db:g} dB{level}"
        return f"{size} {design.architecture} {design.modulation} {powers}"


def cases(name: str, pool: Array, only: lamafd.Design | None = None) -> list[Case]:
    if only:
        powers = itertools.product(SPREADS_DB, LEVELS_DB)
        return [Case(name, only, pool, *each, (only.equalizer,)) for each in powers]
    antennas = IID_ANTENNAS if pool is None else pool.shape[-2]
    grid = itertools.product(MODULATIONS, USERS, ("fd", "pd"), SPREADS_DB)
    return [
        Case(
            name,
            lamafd.Design(
                antennas=antennas, users=users, clusters=2, modulation=qam, architecture=shape
            ),
            pool,
            spread,
        )
        for qam, users, shape, spread in grid
    ]


def gaps(case: Case, symbols: int, error_db: float | None = None, error_in_n0: float = 0) -> Gaps:
    """Only lama-lmmse gets a margin. The others count the error in N0 at most once."""
    options: dict[str, Any] = case.options | {"estimation_error": error_db}
    references, found, once = {}, {}, min(error_in_n0, 1)
    for name in case.equalizers:
        may_not_exist = [lamafd.LamafdError] if name == "zf" else []
        with suppress(*may_not_exist):
            design, reference = case.design.replace(equalizer=name), LIMITS[name][0]
            if reference not in references:
                ideal = design.replace(equalizer=reference)
                references[reference] = rates(ideal, symbols, "float", error_in_n0=once, **options)
            times = once if name == reference else error_in_n0
            own = rates(design, symbols, error_in_n0=times, **options)
            found[name] = behind(own, references[reference])
    return found


def saturated_share(case: Case, symbols: int) -> float:
    """Of the vectors, at the worst of three SNRs."""
    points = rates(case.design, symbols, snr=(0, 12, 25), **case.options).points
    return max(point.saturated_vectors for point in points)


def report(results: list[tuple[Case, Gaps]]) -> bool:
    met = True
    shares = ", ".join(f"{share:.0%}" for share in SHARES)
    print(f"channels, equalizer: worst dB behind (its case); median at {shares}; best")
    for channels, name in itertools.product(dict.fromkeys(c.channels for c, _ in results), LIMITS):
        own = [(case, found.get(name, {})) for case, found in results if case.channels == channels]
        points = [(gap, share, case) for case, found in own for share, gap in found.items()]
        if not points:
            continue
        worst, at, case = max(points, key=lambda point: point[0])
        by_share = ([gap for gap, each, _ in points if each == share] for share in SHARES)
        medians = ", ".join(f"{np.median(each):+.2f}" if each else "never" for each in by_share)
        missed = sum(gap > LIMITS[name][1] for gap, _, _ in points)
        print(
            f"{channels}, {name}: {worst:+.3f} ({case} at {at:.0%}); {medians}; "
            f"{min(gap for gap, _, _ in points):+.2f}. {missed} of {len(points)} points miss."
        )
        met &= not missed
    return met


def main(
    chosen: list[Case], symbols: int, error_db: float | None, error_in_n0: float, jobs: int
) -> bool:
    with ProcessPoolExecutor(jobs) as workers:
        futures = [workers.submit(gaps, case, symbols, error_db, error_in_n0) for case in chosen]
        results = []
        for case, future in zip(chosen, futures, strict=True):
            results.append((case, found := future.result()))
            worst = (f"{name} {max(g.values(), default=np.nan):+.3f}" for name, g in found.items())
            print(f"{case.channels} {case}: {', '.join(worst)}", file=sys.stderr)
    return report(results)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=channel_file, help="of channels")
    parser.add_argument("--design", type=design_argument, help="a preset or a file")
    parser.add_argument("--symbols", type=count, default=20_000, help="for each case")
    parser.add_argument("--estimation-error", type=float, metavar="DB")
    parser.add_argument("--error-in-n0", type=float, default=0, metavar="TIMES")
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    if given.design and given.design.equalizer not in LIMITS:
        parser.error(f"the design's equalizer must be one of {', '.join(LIMITS)}.")
    sources = [("i.i.d.", None), *given.files]
    chosen = [case for name, pool in sources for case in cases(name, pool, given.design)]
    try:
        for case in chosen if given.design else ():
            print(f"{case.channels} {case}: {saturated_share(case, given.symbols):.2%} saturated")
        met = main(chosen, given.symbols, given.estimation_error, given.error_in_n0, given.jobs)
    except lamafd.LamafdError as error:
        parser.error(str(error))
    raise SystemExit(not met)
