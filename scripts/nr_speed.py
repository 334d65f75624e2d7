"""The time and memory for one slot, up to the LLRs: `lamafd.receive` and Sionna's PUSCH receiver.

    python scripts/nr_speed.py [DESIGN] [--prbs N] [--threads N] [--rounds N]

Each runs in a process of its own, one after the other, on the same grid. It needs the extra
`sionna`, and some 10 GB for Sionna at full width. It exits with 1 unless lamafd needs at most a
twentieth of Sionna's processor time, and less than 1 GB.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

import lamafd
from study import Array, count, grid_design, run

LEAST_RATIO, MOST_GB, SNR_DB = 20, 1, 20


@dataclass(frozen=True)
class Cost:
    seconds: dict[str, float]  # of the round with the least processor time
    peak_gb: float
    bits: Array  # decided from the LLRs: (users, coded bits)


def cost(decide: Callable[[], Array], rounds: int) -> Cost:
    def clocks() -> Array:
        used = resource.getrusage(resource.RUSAGE_SELF)
        return np.array([time.perf_counter(), used.ru_utime + used.ru_stime, used.ru_utime])

    spent = []
    for _ in range(rounds):
        before = clocks()
        bits = decide()
        spent.append(clocks() - before)
    best = min(spent, key=lambda each: each[1])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(
        dict(zip(("wall clock", "processor", "without the system"), best, strict=True)),
        peak / 1e9 * (1 if sys.platform == "darwin" else 1024),
        bits,
    )


def in_sionna(
    design: lamafd.Design, prbs: int, threads: int, rounds: int
) -> tuple[Array, lamafd.Allocation, Cost]:
    from sionna_link import Link, phy, pusch_configs, tdl_model, torch  # only in the child

    torch.set_num_threads(threads)
    mcs_index = {"qpsk": 4, "16qam": 10, "64qam": 19, "256qam": 26}[design.modulation]
    link = Link(pusch_configs(design.users, 1, prbs, 2, mcs_index))
    link.seed(1, 0)
    model = tdl_model("B100", 10, design.antennas, design.users)
    # The model has one transmitter, whose antennas stand for the users.
    slot = link.send(phy.channel.GenerateOFDMChannel(model, link.grid)(1).swapaxes(3, 4))
    y, n0 = link.received(slot, SNR_DB)
    receiver = link.sionnas_receiver()
    with torch.inference_mode():
        spent = cost(lambda: receiver(y, n0)[0].numpy() > 0, rounds)
    return y[0, 0].numpy(), link.allocation, spent


def main(design: lamafd.Design, prbs: int, threads: int, rounds: int) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        grid, allocation, peer = child.submit(in_sionna, design, prbs, threads, rounds).result()

    def decide() -> Array:
        (result,) = lamafd.receive(design, grid, [allocation], jobs=threads)
        return (result.llr < 0).swapaxes(0, 1).reshape(design.users, -1)

    with threadpool_limits(threads):
        own = cost(decide, rounds)
    print(f"{design.antennas}×{design.users}, {prbs} PRBs, threads: {threads}, best of {rounds}")
    print(f"{'':20}{'Sionna':>10}{'lamafd':>10}{'ratio':>8}")
    for clock, seconds in own.seconds.items():
        theirs = peer.seconds[clock]
        print(f"{clock:20}{theirs:8.2f} s{seconds:8.2f} s{theirs / seconds:8.1f}")
    print(f"{'peak memory':20}{peer.peak_gb:7.2f} GB{own.peak_gb:7.2f} GB")
    alike = np.mean(own.bits == peer.bits)
    print(f"They decide {alike:.1%} of the coded bits alike.")
    fast = peer.seconds["processor"] >= LEAST_RATIO * own.seconds["processor"]
    raise SystemExit(not (fast and own.peak_gb < MOST_GB and alike > 0.9))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("design", nargs="?", type=grid_design, default="nr100", help="preset or file")
    add("--prbs", type=int, choices=range(1, 276), default=273, metavar="N")
    add("--threads", type=count, default=1, metavar="N")
    add("--rounds", type=count, default=2, metavar="N", help="the first may compile the engine")
    run(parser, main)
