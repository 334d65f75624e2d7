"""Puts seeded faults into the RTL and the kernel, and counts how many the benches catch.

A bench that fails without a fault would catch them all, so each that caught one is also run clean.
"""

import argparse
import math
import os
import random
import shutil
import signal
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from mutant_benches import benches
from mutants import every_mutant

from lamafd._codegen import sources

ROOT = sources.source_root()
KERNEL_SHARE = 0.2  # a kernel takes several times as long to compile
HANG_SECONDS = 300
LEAST_CAUGHT = 0.97
BUILT = ("compiled", "testbench")  # of the RTL, and of the kernel


def hang(*_):
    raise TimeoutError


def catcher(patience, mutant):
    """The bench that catches it. None if it survives, and False if it does not compile."""
    signal.signal(signal.SIGALRM, hang)
    os.environ["COCOTB_MAX_FAILURES"] = "1"  # one failure settles it
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for folder in ("rtl", "hls"):
            shutil.copytree(ROOT / folder, copy / folder)
        (copy / mutant.file).write_text(mutant.applied())
        sources.source_root = lambda: copy
        deadline = time.monotonic() + patience
        for number, (name, bench) in enumerate(benches(mutant).items()):
            if time.monotonic() > deadline:
                break
            work = copy / str(number)
            work.mkdir()
            signal.alarm(HANG_SECONDS)
            try:
                bench(work)
            except (AssertionError, TimeoutError):
                return name if any((work / built).exists() for built in BUILT) else False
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


def main(count, seed, only, patience, jobs):
    counts = {"hls": round(KERNEL_SHARE * count)}
    counts["rtl"], outcomes = count - counts["hls"], {}
    with ProcessPoolExecutor(jobs) as pool:
        for language in ("rtl", "hls"):
            waiting, wanted = list(every_mutant(language)), len(outcomes) + counts[language]
            random.Random(seed).shuffle(waiting)
            if only:
                waiting = [each for each in waiting if str(each).startswith(tuple(only))]
            while waiting and len(outcomes) < wanted:
                batch, waiting = (
                    waiting[: wanted - len(outcomes)],
                    waiting[wanted - len(outcomes) :],
                )
                for mutant, bench in zip(
                    batch, pool.map(partial(catcher, patience), batch), strict=True
                ):
                    if bench is not False:
                        outcomes[mutant] = bench
                        print(
                            f"{mutant}: {f'caught by {bench}' if bench else 'SURVIVED'}", flush=True
                        )
        catchers = {name: benches(mutant)[name] for mutant, name in outcomes.items() if name}
        clean = dict(zip(catchers, pool.map(passes_clean, catchers.values()), strict=True))
    for name in (name for name, passed in clean.items() if not passed):
        print(f"{name} FAILS WITHOUT A FAULT, so its catches do not count")
    caught = sum(clean.get(name, False) for name in outcomes.values())
    print(f"{caught} of {len(outcomes)} mutants caught, by {sum(clean.values())} benches")
    return outcomes and caught >= LEAST_CAUGHT * len(outcomes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=18)
    parser.add_argument("--only", nargs="+", help="places, such as rtl/stream/lamafd_skid.sv:20")
    parser.add_argument(
        "--patience",
        type=float,
        default=math.inf,
        help="seconds after which a mutant counts as a survivor",
    )
    parser.add_argument("--jobs", type=int)
    raise SystemExit(not main(**vars(parser.parse_args())))
