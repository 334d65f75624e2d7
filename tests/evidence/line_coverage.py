"""Verilator's line and branch coverage of the RTL, mostly by the benches of the whole core."""

import re
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from designs import BARE, COMPACT, INVERSE, ON_CHIPS, SMALL
from lamafd._codegen.sources import source_root
from simulation import run_bench, run_chips, run_hostile


def run_multiply(widths, simulator, design, work, coverage):
    run_bench(
        simulator, design, "lamafd_multiply", "test_multiply", work, widths, coverage=coverage
    )


RUNS = [(run_hostile, each) for each in (SMALL | INVERSE | COMPACT).values()]
RUNS += [(run_chips, each) for each in ON_CHIPS.values()]
# Which operand of a LUT product is shorter, and whether its width is even, depends on the formats.
RUNS += [(partial(run_multiply, {"LEFT_W": a, "RIGHT_W": b}), BARE) for a, b in ((6, 6), (8, 3))]
# A file and a piece of a line in it, with the reason why no bench reaches one of its branches.
EXCLUDED = {}

SOURCES = {path.name: path for path in (source_root() / "rtl").rglob("*.sv")}


def hits(run):
    bench, design = run
    with tempfile.TemporaryDirectory() as scratch:
        bench("verilator", design, Path(scratch), coverage=True)
        text = (Path(scratch) / "coverage.dat").read_text()
    counts = Counter()
    for point, count in re.findall(r"^C '(.*)' (\d+)$", text, re.MULTILINE):
        fields = dict(pair.split("\x02") for pair in point.split("\x01")[1:])
        counts[Path(fields["f"]).name, int(fields["l"]), fields["n"], fields["o"]] += int(count)
    return counts


def never_built(counts):
    """Verilator does not count a block that no design generates, so it could not miss it."""
    counted = {point[:2] for point in counts}
    for path in SOURCES.values():
        for line, text in enumerate(path.read_text().split("\n"), start=1):
            if text.lstrip().startswith("always") and (path.name, line) not in counted:
                yield path.name, line, "", "never generated"


def main():
    counts = Counter()
    with ProcessPoolExecutor() as pool:
        for found in pool.map(hits, RUNS):
            counts.update(found)
    counts.update(dict.fromkeys(never_built(counts), 0))
    points = {point for point in counts if point[0] in SOURCES}
    missed, unexplained = sorted(point for point in points if not counts[point]), 0
    for name, line, _, branch in missed:
        text = SOURCES[name].read_text().split("\n")[line - 1].strip()
        reason = next(
            (why for (file, part), why in EXCLUDED.items() if file == name and part in text), None
        )
        unexplained += reason is None
        print(f"{name}:{line}, {branch}: {text}\n    {reason or 'NOT COVERED'}")
    print(f"{len(points) - len(missed)} of {len(points)} points covered; {unexplained} unexplained")
    return points and not unexplained


if __name__ == "__main__":
    raise SystemExit(not main())
