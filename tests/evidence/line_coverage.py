"""Verilator's line and branch coverage of the RTL, mostly by the benches of the whole core."""

import re
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from block_cases import GENERIC
from designs import BARE, LONG_ON_CHIPS, ON_CHIPS, ONE_BANK
from hardware_runs import CORES, LONG_FAULTS_OUTSIDE_CI
from lamafd._codegen.sources import source_root
from simulation import run_bench, run_block, run_chips, run_stress


def on_its_own(block, parameters):
    top, bench = f"lamafd_{block}", f"test_{block}"
    return partial(run_bench, "verilator", BARE, top, bench, parameters=parameters)


RUNS = {name: partial(run_stress, "verilator", design) for name, design in CORES.items()}
for name in ("fd", "pd-wide", "fd-wide-compact", "pd-wide-compact"):
    for bench in ("test_chips", "test_chips_faults"):
        RUNS[f"{bench} on {name}"] = partial(run_chips, "verilator", ON_CHIPS[name], bench=bench)
for name in LONG_FAULTS_OUTSIDE_CI:
    RUNS[name] = partial(run_chips, "verilator", LONG_ON_CHIPS[name], bench="test_chips_faults")
# How a product is built depends on its operands' widths.
RUNS |= {f"multiply {case}": on_its_own("multiply", case) for case in GENERIC["multiply"]}
RUNS["gram with one bank"] = partial(run_block, "verilator", ONE_BANK, "gram")
# A file and a piece of a line in it, with the reason why no bench reaches one of its branches.
_CONSTANT = "this function runs while the design is compiled, and gives constants"
EXCLUDED = {("lamafd_crc.sv", part): _CONSTANT for part in ("reaching(input", "i < count")}

SOURCES = {path.name: path for path in (source_root() / "rtl").rglob("*.sv")}


def hits(run):
    with tempfile.TemporaryDirectory() as scratch:
        RUNS[run](Path(scratch), coverage=True)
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
