"""Throughput for area: verifies and synthesizes designs, and holds them against their targets.

It needs the extra `synth`, and takes about an hour on two cores. It exits with 1 on a miss.
--only measures some of the designs, and leaves out the targets that need the others.
The accuracy of nr100 is measured on i.i.d. channels, or on those of --channel.
"""

import argparse
import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import lamafd
from behind import channel_file
from lmmse_accuracy import cases, gaps, saturated_share
from study import Array, snr_for_target

Figures = dict[str, Any]
Target = tuple[str, float, float]  # a figure's name, its value, and the most that it may be
SYMBOLS, RATE_SYMBOLS = 10**6, 100_000
# Li, Jeon, Cavallaro and Studer, Asilomar 2017: Vivado HLS, 16 bits, no LLRs.
PUBLISHED: Figures = {"cycles_per_vector": 384, "dsp": 1197, "lut": 44420}
# Wu, Yin, Wang, Dick, Cavallaro and Studer, 2014: exact L-MMSE by a Cholesky factor.
PUBLISHED_EXACT: Figures = {"cycles_per_vector": 25.2, "dsp": 1447, "lut": 208_161}


@dataclass(frozen=True)
class Run:
    preset: str
    settings: str = ""
    vectors: int = 980  # whole channels, of 1 or 14. 0 leaves verify out
    synth: str | None = ""  # its options, or None to leave it out
    stimulus: str = ""


def _scaled(clusters: int) -> Run:
    return Run("fpga2017", f"antennas={32 * clusters} clusters={clusters} word_length=10", 60)


def _parallel(per_beat: int, gram_rows: int, lama_lanes: int) -> Run:
    knobs = {"antennas_per_beat": per_beat, "gram_rows": gram_rows, "lama_lanes": lama_lanes}
    settings = " ".join(f"hardware.{name}={value}" for name, value in knobs.items())
    return Run("fpga2017", f"vectors_per_channel=14 {settings}", 280)


SCALING = {f"clusters-{count}": _scaled(count) for count in (2, 4, 16)}
PARALLEL = {
    "folded": _parallel(1, 1, 1),
    "2-antennas": _parallel(2, 2, 4),
    "4-antennas": _parallel(4, 4, 8),
}
PRESETS = {
    "nr100": Run("nr100", vectors=1200, stimulus="--snr 5,30 --power-spread 10"),
    "fpga2017": Run("fpga2017"),
    "fpga2014": Run("fpga2014"),
    "nr40": Run("nr40", vectors=560),
    "default": Run("default", vectors=280),
    "paper": Run("paper", vectors=100),
    "tiny": Run("tiny"),
}
# One allocation with two DM-RS positions. `make soak` gives the pace of the other schedules.
RECEIVER = {"pusch100": Run("pusch100", vectors=1, stimulus="--schedule full --snr 20 --only rtl")}
SEEDS = {f"seed-{n}": Run("fpga2017", vectors=0, synth=f"--timing --seed {n}") for n in (1, 2, 3)}
RUNS = {
    **PRESETS,
    **RECEIVER,
    **SEEDS,
    "nr40-12-vectors": Run("nr40", "vectors_per_channel=12", 240, synth=None),
    **SCALING,
    **PARALLEL,
}
# The others have the bits of one of these, or an error floor above the SER at which a loss counts.
WITH_LOSS = ("fpga2014", "fpga2017", "nr40", "default", *SCALING)
ACCURACY = "nr100-accuracy"

# The most that each figure may be. One that ends in _cycles is a resource times a vector's cycles.
EVERY_PRESET = {"max_fanout": 512, "unpipelined_dsp": 0}
LIMITS: dict[str, Figures] = {
    "nr100": {"cycles": 4, "latency": 462, "path_ns": 2.5, "dsp": 670, "lut": 78_000},
    "fpga2017": {"cycles": 32, "latency": 192, "path_ns": 2.99, "levels": 5}
    | {"dsp_cycles": 23_000, "lut_cycles": 1_700_000, "ff_cycles": 2_900_000},
    "fpga2014": {"cycles": 32, "latency": 370, "path_ns": 2.5, "levels": 5}
    | {"dsp_cycles": 14_000, "lut_cycles": 1_220_000},
    "nr40": {"cycles": 8, "latency": 354, "path_ns": 2.96, "levels": 5}
    | {"dsp": 2000, "lut": 250_000, "ff": 400_000, "bram": 400},
    "default": {"cycles": 32, "latency": 828, "path_ns": 2.97},
    "paper": {"cycles": 32, "latency": 324, "path_ns": 2.97},
    "tiny": {"cycles": 4, "latency": 111, "path_ns": 2.79},
}
PUSCH100 = {"cycles_per_slot": 184_320, "last_llr_cycles": 202_752, "path_ns": 2.5}
PUSCH100 |= {"dsp": 1050, "lut": 130_000, **EVERY_PRESET}


def command(*words: object) -> Figures:
    line = [sys.executable, "-m", "lamafd", *map(str, words), "--json"]
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(line[2:])} failed:\n{done.stdout}{done.stderr}")
    return dict(json.loads(done.stdout))


def measure(name: str, out: Path) -> Figures:
    """Keeps the figures, so that an interrupted benchmark goes on where it stopped."""
    run, kept = RUNS[name], out / f"{name}.json"
    with suppress(FileNotFoundError, ValueError):  # one that was cut short is measured again
        return dict(json.loads(kept.read_text()))
    folder, settings = out / name, [f"--set={each}" for each in run.settings.split()]
    shared = [run.preset, *settings, "--jobs", 1, "--out", folder]
    figures = {}
    if run.vectors:
        figures = command("verify", *shared, "--vectors", run.vectors, *run.stimulus.split())
        figures["trips_per_vector"] = figures["kernel_trips_per_vector"].get("whole_kernel")
    if run.synth is not None:
        figures |= command("synth", *shared, *run.synth.split())
    if name in WITH_LOSS:
        manifest = json.loads((folder / "vectors" / "manifest.json").read_text())
        design = lamafd.Design(**manifest["design"])
        fixed, ideal = (snr_for_target(design, SYMBOLS, kind) for kind in ("fixed", "float"))
        figures["loss_db"] = fixed - ideal
    kept.write_text(json.dumps(figures, indent=2))
    print(f"measured {name}", file=sys.stderr)
    return figures


def nr100_accuracy(channels: str, pool: Array) -> Figures:
    """The worst case of the users' powers and of the level."""
    chosen = cases(channels, pool, lamafd.Design.load("nr100"))
    behind = (gaps(case, RATE_SYMBOLS)["lama-lmmse"].values() for case in chosen)
    return {
        "behind_lmmse_db": max(gap for each in behind for gap in each),
        "saturated": max(saturated_share(case, RATE_SYMBOLS) for case in chosen),
    }


def clock_ratios(found: dict[str, Figures]) -> list[float]:
    return [found[name]["fmax_mhz"] / found[name]["reference_fmax_mhz"] for name in SEEDS]


def preset_targets(name: str, figures: Figures) -> list[Target]:
    cycles, limits = figures["cycles_per_vector"], LIMITS[name]
    values = figures | {f"{key}_cycles": figures[key] * cycles for key in ("dsp", "lut", "ff")}
    values |= {"cycles": cycles, "latency": figures["latency_cycles"]}
    values["levels"] = figures["longest_path"]["levels"]
    limits = limits | EVERY_PRESET | {"trips_per_vector": limits["cycles"]}
    return [(f"{name}: {key}", values[key], most) for key, most in limits.items()]


def targets(found: dict[str, Figures]) -> list[Target]:
    """Those whose designs have been measured."""
    rows = [row for name in PRESETS if name in found for row in preset_targets(name, found[name])]
    for name in filter(found.__contains__, RECEIVER):
        rows += [(f"{name}: {key}", found[name][key], most) for key, most in PUSCH100.items()]
    if ACCURACY in found:
        rows += [
            ("nr100: dB behind floating-point lmmse", found[ACCURACY]["behind_lmmse_db"], 0.1),
            ("nr100: share of vectors saturated", found[ACCURACY]["saturated"], 0.01),
        ]
    if found.keys() >= {"fpga2014", "fpga2017"}:
        exact, lama = (found[name]["longest_path"]["levels"] for name in ("fpga2014", "fpga2017"))
        rows.append(("fpga2014: LUT levels above fpga2017's", exact - lama, 0))
    if found.keys() >= SEEDS.keys():
        ratio = statistics.median(clock_ratios(found))
        rows.append(("fpga2017: period over reference", 1 / ratio, 1 / 0.8))
    if found.keys() >= SCALING.keys():
        scaled = {int(name.split("-")[1]): found[name] for name in SCALING}
        each = [figures["cost"] / clusters for clusters, figures in scaled.items()]
        cycles = [figures["cycles_per_vector"] for figures in scaled.values()]
        growth = scaled[16]["latency_cycles"] - scaled[2]["latency_cycles"]
        rows += [
            ("scaling: cycles, most over least", max(cycles) / min(cycles), 1),
            ("scaling: cost a cluster, most over least", max(each) / min(each), 1.1),
            ("scaling: latency from 3 more levels", growth, 3),
        ]
    if losses := [f["loss_db"] for f in found.values() if "loss_db" in f]:
        rows.append(("all: loss in dB", max(losses), 0.1))
    if errors := [abs(f["estimated_cost"] / f["cost"] - 1) for f in found.values() if "cost" in f]:
        rows.append(("all: error of the estimated cost", max(errors), 0.2))
    return rows


def report(found: dict[str, Figures]) -> bool:
    columns = ["cycles_per_vector", "trips_per_vector", "latency_cycles", "loss_db"]
    columns += ["lut", "ff", "dsp", "bram", "path_ns", "max_fanout", "cost", "estimated_cost"]
    print(" " * 16, *(f"{name.removeprefix('max_').split('_')[0]:>9}" for name in columns))
    for name in filter(found.__contains__, RUNS):
        print(f"{name:16}", *(f"{_short(found[name].get(key)):>9}" for key in columns))

    peers = {"fpga2017": PUBLISHED, "fpga2014": PUBLISHED_EXACT}
    for name, resource in product(filter(found.__contains__, peers), ("dsp", "lut")):
        theirs, ours = (f[resource] * f["cycles_per_vector"] for f in (peers[name], found[name]))
        print(f"{name} does {theirs / ours:.1f} times the published work for each {resource}")
    if found.keys() >= {"fpga2017", "clusters-4"}:
        for key in ("cost", "estimated_cost"):
            saved = 1 - found["fpga2017"][key] / found["clusters-4"][key]
            print(f"explored formats save {saved:.0%} of 10 bits' {key}")
    if found.keys() >= SEEDS.keys():
        print("fpga2017's clock over the reference:", *(f"{r:.3f}" for r in clock_ratios(found)))

    rows = targets(found)
    for name, value, most in rows:
        verdict = "met   " if value <= most else "MISSED"
        print(f"{verdict} {name:42} {_short(value):>9}, at most {_short(most)}")
    return all(value <= most for _, value, most in rows)


def _short(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def plot(found: dict[str, Figures], path: Path) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    rates = [100 / found[name]["cycles_per_vector"] for name in PARALLEL]
    panels = {"lut": ("thousands of LUTs", 1000), "dsp": ("DSP blocks", 1)}
    for axes, (key, (label, unit)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        areas = [found[name][key] / unit for name in PARALLEL]
        axes.plot(rates, areas, "o-", label="14 vectors a channel")
        for name, mark in (("fpga2017", "s"), ("published", "^")):
            figures = found.get(name, PUBLISHED)
            place = 100 / figures["cycles_per_vector"], figures[key] / unit
            axes.plot(*place, mark, label=f"{name}, 1 vector a channel")
        axes.set(xlabel="vectors in 100 cycles", ylabel=label, xlim=0, ylim=0)
        axes.grid(alpha=0.3)
    axes.legend()
    figure.suptitle("Area against throughput: 128×8, C = 4, QPSK, T = 3")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/benchmark"), help="empty, or resumed")
    parser.add_argument("--jobs", type=int, default=2, help="designs at once")
    parser.add_argument("--channel", type=channel_file, default=("i.i.d.", None), metavar="FILE")
    every = [*RUNS, ACCURACY]
    parser.add_argument("--only", nargs="+", choices=every, default=every, metavar="DESIGN")
    given = parser.parse_args()
    names = [name for name in given.only if name in RUNS]
    with ThreadPoolExecutor(given.jobs) as threads:
        measured = threads.map(lambda name: measure(name, given.out), names)
        found = dict(zip(names, measured, strict=True))
    if ACCURACY in given.only:
        found[ACCURACY] = nr100_accuracy(*given.channel)
    if found.keys() >= {"fpga2017", *PARALLEL}:
        plot(found, given.out / "area_vs_throughput.png")
    raise SystemExit(not report(found))
