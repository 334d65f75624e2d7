"""Puts seeded faults into the RTL and the kernel, and counts how many the benches catch.

A bench that fails without a fault would catch them all, so each that caught one is also run clean.
"""

import argparse
import random
import re
import shutil
import signal
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from mutants import every_mutant

from block_cases import DATAPATH, GENERIC, INVERTING, MIXING
from designs import BARE, COMPACT, INVERSE, ON_CHIPS, REVEALING, SMALL
from lamafd._codegen import sources
from simulation import (
    run_bench,
    run_block,
    run_chip_kernels,
    run_chips,
    run_faults_on_kernels,
    run_hostile,
    run_hostile_kernel,
)

ROOT = sources.source_root()
KERNEL_SHARE = 0.2  # a kernel takes several times as long to compile
HANG_SECONDS = 300
LINK_BLOCKS = ("framer", "inlet", "align", "node", "position", "cluster", "root", "link", "doubt")
COMPACT_BLOCKS = re.compile(
    r"compact|check|(un)?pack|deframe|(un)?float|relay|round_|widen_|halve|mirror"
)
# Small blocks without a bench of their own, and a block that uses each.
USED_BY = {
    "align": "node",
    "inlet": "node",
    "position": "node",
    **dict.fromkeys(("select", "gram_array", "gram_cell", "gram_readout"), "gram"),
    **dict.fromkeys(("gain", "entry", "row_sum"), "normalise"),
    **dict.fromkeys(("sweep", "onsager"), "cancel"),
    "posterior": "denoise",
    "dot": "mrc",
    "complex_dot": "mrc",
    "sum": "llr",
    "rom": "denoise",
    "pair": "start",
    **dict.fromkeys(("scaled_entry", "shift", "add"), "balance"),
    **dict.fromkeys(
        ("pivot", "steps", "eliminate", "pivot_column", "ratio", "update"), "factorise"
    ),
    **dict.fromkeys(("unload", "tally", "memory", "pick", "triangle"), "factorise"),
    **dict.fromkeys(("reliability", "rho"), "spread"),
    **dict.fromkeys(("rows", "prefix", "divide"), "forward"),
    **dict.fromkeys(("columns", "complex_multiply"), "backward"),
    "theta": "mix",
}


def compact_benches(kernel):
    hostile, faults = (
        partial(run_hostile, "icarus"),
        partial(run_chips, "icarus", bench="test_chips_faults"),
    )
    if kernel:
        hostile, faults = run_hostile_kernel, run_faults_on_kernels
    found = {f"top on {name}": partial(hostile, design) for name, design in COMPACT.items()}
    return found | {
        f"{n} faults": partial(faults, ON_CHIPS[n]) for n in ("pd-compact", "fd-compact")
    }


def benches(mutant):
    """Benches of the test suite, with the likeliest and quickest first."""
    block = Path(mutant.file).stem.removeprefix("lamafd_")
    on_link = block in LINK_BLOCKS
    if COMPACT_BLOCKS.match(block):
        return compact_benches(mutant.file.startswith("hls"))
    if mutant.file.startswith("hls"):
        names = ["odd", "wide-lama", "mrc"] * ("lmmse" not in mutant.file) + ["mix-odd", "zf-wide"]
        whole = {f"kernel on {n}": partial(run_hostile_kernel, (SMALL | INVERSE)[n]) for n in names}
        chips = {
            f"kernels on {n} chips": partial(run_chip_kernels, ON_CHIPS[n]) for n in ("pd", "fd")
        }
        return (chips if on_link else {}) | ({} if block == "link" else whole)

    own, found = USED_BY.get(block, block), {}
    for name in ("odd", "wide-lama") if own in DATAPATH else ():
        found[f"{own} on {name}"] = partial(run_block, "icarus", SMALL[name], own)
    if own in INVERTING | MIXING:
        for name in (name for name in INVERSE if own in INVERTING or name.startswith("mix")):
            found[f"{own} on {name}"] = partial(run_block, "icarus", INVERSE[name], own)
    for number, design in enumerate(each for name, each in REVEALING if name == own):
        found[f"{own} in revealing formats {number}"] = partial(run_block, "icarus", design, own)
    for case in GENERIC.get(own, ()):
        bench = partial(run_bench, "icarus", BARE, f"lamafd_{own}", f"test_{own}")
        found[f"{own} with {case}"] = partial(bench, parameters=case)
    if own in INVERTING | MIXING:
        return found | {"top on mix-odd": partial(run_hostile, "icarus", INVERSE["mix-odd"])}
    found["top on wide-lama"] = partial(run_hostile, "icarus", SMALL["wide-lama"])
    for name in ("pd", "fd") if on_link else ():
        found[f"{name} chips"] = partial(run_chips, "icarus", ON_CHIPS[name])
    return found | {
        f"top on {n}": partial(run_hostile, "icarus", SMALL[n]) for n in reversed(SMALL)
    }


def hang(*_):
    raise TimeoutError


def fate(mutant):
    """The bench that catches it. None if it survives, and False if it does not compile."""
    signal.signal(signal.SIGALRM, hang)
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for folder in ("rtl", "hls"):
            shutil.copytree(ROOT / folder, copy / folder)
        (copy / mutant.file).write_text(mutant.applied())
        sources.source_root = lambda: copy
        for number, (name, bench) in enumerate(benches(mutant).items()):
            work = copy / str(number)
            work.mkdir()
            signal.alarm(HANG_SECONDS)
            try:
                bench(work)
            except (AssertionError, TimeoutError):
                return (
                    name if (work / "sim.vvp").exists() or (work / "testbench").exists() else False
                )
            finally:
                signal.alarm(0)
    return None


def passes_clean(bench):
    sources.source_root = lambda: ROOT
    with tempfile.TemporaryDirectory() as scratch:
        try:
            bench(Path(scratch))
        except AssertionError:
            return False
    return True


def main(count, seed, only, jobs):
    counts = {"hls": round(KERNEL_SHARE * count)}
    counts["rtl"], fates = count - counts["hls"], {}
    with ProcessPoolExecutor(jobs) as pool:
        for language in ("rtl", "hls"):
            waiting, wanted = list(every_mutant(language)), len(fates) + counts[language]
            random.Random(seed).shuffle(waiting)
            if only:
                waiting = [each for each in waiting if str(each).startswith(tuple(only))]
            while waiting and len(fates) < wanted:
                batch, waiting = waiting[: wanted - len(fates)], waiting[wanted - len(fates) :]
                for mutant, bench in zip(batch, pool.map(fate, batch), strict=True):
                    if bench is not False:
                        fates[mutant] = bench
                        print(
                            f"{mutant}: {f'caught by {bench}' if bench else 'SURVIVED'}", flush=True
                        )
        catchers = {name: benches(mutant)[name] for mutant, name in fates.items() if name}
        clean = dict(zip(catchers, pool.map(passes_clean, catchers.values()), strict=True))
    for name in (name for name, passed in clean.items() if not passed):
        print(f"{name} FAILS WITHOUT A FAULT, so its catches do not count")
    caught = sum(clean.get(name, False) for name in fates.values())
    print(f"{caught} of {len(fates)} mutants caught, by {sum(clean.values())} benches")
    return fates and caught >= 0.95 * len(fates)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", help="places, such as rtl/stream/lamafd_skid.sv:20")
    parser.add_argument("--jobs", type=int)
    raise SystemExit(not main(**vars(parser.parse_args())))
