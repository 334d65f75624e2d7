"""Holds floating point against a table of Monte Carlo results from another implementation.

    python scripts/reference_table.py TABLE.csv

The columns are antennas, users, clusters, modulation, equalizer, correlation, power_spread_db,
snr_db and vectors, and then the results ser, mse, mean_variance and rate. Each vector has a new
channel. The script exits with 1 if a result differs by more than both runs' scatter explains.
"""

import argparse
import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import lamafd
from study import Radio, draw, levels_of, missing_share

MOST_DEVIATIONS = 4  # which chance exceeds in one of 150 tables of 100 figures
_GROUPS = 40


def deviations(row: Mapping[str, str], vectors: int | None = None) -> dict[str, float]:
    """Our results less the row's, in standard deviations of that difference."""
    sizes: dict[str, Any] = {key: int(row[key]) for key in ("antennas", "users", "clusters")}
    design = lamafd.Design(**sizes, modulation=row["modulation"], equalizer=row["equalizer"])
    radio = Radio(float(row["power_spread_db"]), correlation=float(row["correlation"]))
    n0 = design.users / design.antennas * 10 ** (-float(row["snr_db"]) / 10)
    each, levels = (vectors or int(row["vectors"])) // _GROUPS, levels_of(design)

    rng, results = np.random.default_rng(0), []
    for _ in range(_GROUPS):
        h, y, sent = draw(design, rng, each, 1, n0, radio)
        out = lamafd.equalize(design, h, y, n0, arithmetic="float")
        parts = np.stack([out.z.real, out.z.imag], axis=-1)
        wrong = (np.abs(parts[..., None] - levels).argmin(axis=-1) != sent).any(axis=-1)
        rate = out.llr.shape[-1] * (1 - missing_share(design, sent, out.llr))
        mse = 2 * np.mean((parts - levels[sent]) ** 2)
        results.append([wrong.mean(), mse, out.variance.mean(), rate])

    names = ["ser", "mse", "mean_variance", "rate"]
    spread = np.std(results, axis=0, ddof=1) * np.sqrt(1 / _GROUPS + each / int(row["vectors"]))
    # A count of errors is whole, and the table gives the rate to four places.
    spread += [1 / (_GROUPS * each * design.users), 0, 0, 5e-5]
    gaps = (np.mean(results, axis=0) - [float(row[name]) for name in names]) / spread
    return dict(zip(names, gaps.tolist(), strict=True))


def main(table: Path) -> bool:
    worst = 0.0
    with table.open(newline="") as file:
        for row in csv.DictReader(file):
            found = deviations(row)
            worst = max(worst, *map(abs, found.values()))
            print(*list(row.values())[:8], *(f"{name} {gap:+.1f}" for name, gap in found.items()))
    print(f"The largest difference is {worst:.1f} standard deviations.")
    return worst <= MOST_DEVIATIONS


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", type=Path)
    table = parser.parse_args().table
    if not table.is_file():
        parser.error(f"{table} does not exist. Give a CSV file.")
    raise SystemExit(not main(table))
