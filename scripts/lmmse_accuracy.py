"""How far the bit-true equalizers that invert G are behind floating point, in their default formats.

    python scripts/lmmse_accuracy.py [CHANNEL_FILE ...] [--symbols N] [--estimation-error DB]

It covers QPSK to 256-QAM, 4 to 16 users, FD and PD, and equal powers and ±10 dB, on i.i.d. channels
and on each file. It exits with 1 if a figure misses its limit.
"""

import argparse
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

import lamafd
from behind import SHARES, Trial, behind, channel_file
from study import Array, Radio

MODULATIONS, USERS = ("qpsk", "16qam", "64qam", "256qam"), (4, 8, 16)
# Each bit-true equalizer's floating-point reference, and how far behind it may be, in dB.
LIMITS = {"lama-lmmse": ("lmmse", 0.1), "lmmse": ("lmmse", 0.2), "zf": ("zf", 0.2)}
IID_ANTENNAS = 64

Gaps = dict[str, dict[float, float]]


@dataclass(frozen=True)
class Case:
    channels: str
    design: lamafd.Design
    radio: Radio

    def __str__(self) -> str:
        design = self.design
        size = f"{design.antennas}x{design.users}"
        return f"{size} {design.architecture} {design.modulation} ±{self.radio.power_spread_db:g} dB"


def cases(name: str, pool: Array) -> list[Case]:
    antennas = IID_ANTENNAS if pool is None else pool.shape[-2]
    grid = itertools.product(MODULATIONS, USERS, ("fd", "pd"), (0, 10))
    return [
        Case(
            name,
            lamafd.Design(
                antennas=antennas, users=users, clusters=2, modulation=qam, architecture=shape
            ),
            Radio(spread, pool),
        )
        for qam, users, shape, spread in grid
    ]


def gaps(case: Case, symbols: int, estimation_error_db: float = np.inf) -> Gaps:
    trial = Trial(case.design, symbols, case.radio, estimation_error_db=estimation_error_db)
    references, found = {}, {}
    with threadpool_limits(1), suppress(lamafd.LamafdError):  # ZF is last, and may not exist
        for name, (reference, _) in LIMITS.items():
            if reference not in references:
                references[reference] = trial.curve(case.design.replace(equalizer=reference), "float")
            found[name] = behind(trial.curve(case.design.replace(equalizer=name)), references[reference])
    return found


def report(results: list[tuple[Case, Gaps]]) -> bool:
    met = True
    shares = ", ".join(f"{share:.0%}" for share in SHARES)
    print(f"channels, equalizer: worst dB behind (its case); median at {shares}; best")
    for (channels, name) in itertools.product(dict.fromkeys(c.channels for c, _ in results), LIMITS):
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


def main(all_cases: list[Case], symbols: int, estimation_error: float, jobs: int) -> bool:
    with ProcessPoolExecutor(jobs) as workers:
        futures = [workers.submit(gaps, case, symbols, estimation_error) for case in all_cases]
        results = []
        for case, future in zip(all_cases, futures, strict=True):
            results.append((case, future.result()))
            worst = (f"{n} {max(g.values(), default=np.nan):+.3f}" for n, g in results[-1][1].items())
            print(f"{case.channels} {case}: {', '.join(worst)}", file=sys.stderr)
    return report(results)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=channel_file, help=".npy, or .mat with H")
    parser.add_argument("--symbols", type=int, default=20_000, help="for each case")
    parser.add_argument("--estimation-error", type=float, default=np.inf, metavar="DB")
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    chosen = [case for source in [("i.i.d.", None), *given.files] for case in cases(*source)]
    raise SystemExit(not main(chosen, given.symbols, given.estimation_error, given.jobs))
