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
from study import measure

MOST_DEVIATIONS = 4  # which chance exceeds in one of 150 tables of 100 figures
_GROUPS = 40


def deviations(row: Mapping[str, str], vectors: int | None = None) -> dict[str, float]:
    """Our results less the row's, in standard deviations of that difference."""
    sizes: dict[str, Any] = {key: int(row[key]) for key in ("antennas", "users", "clusters")}
    design = lamafd.Design(**sizes, modulation=row["modulation"], equalizer=row["equalizer"])
    options: dict[str, Any] = {
        "power_spread": float(row["power_spread_db"]),
        "correlation": float(row["correlation"]),
    }
    symbols = (vectors or int(row["vectors"])) // _GROUPS * design.users
    points = [
        measure(design, symbols, float(row["snr_db"]), "float", 1, seed=seed, **options).points[0]
        for seed in range(_GROUPS)
    ]
    results, each = [[p.ser, p.mse, p.variance, p.rate] for p in points], points[0].vectors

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
