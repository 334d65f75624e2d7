"""Five PUSCH test points of TS 38.104, table 8.2.1.2-7: 273 PRBs at 30 kHz, and 8 antennas.

    python scripts/nr_test_points.py [--points NUMBER ...] [--slots N]

The standard asks for 70% of the throughput with HARQ. This asks for 70% of the transport blocks at
their first try, and exits with 1 if a point misses that. The SNRs are as the tests of NVIDIA's
Aerial quote them, so this is no proof of conformance. It needs the extra `sionna`.
"""

import argparse
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

import lamafd
from block_errors import Losses, parse
from sionna_link import Link, Slot, phy, pusch_configs, tdl_model

PRBS, MOST_LOST, STEP_DB = 273, 0.3, 0.5
DESIGN = lamafd.Design(
    antennas=8,
    users=2,
    clusters=2,
    modulation="64qam",
    equalizer="lama-lmmse",
    architecture="pd",
    input="grid",
    prbs=PRBS,
)


@dataclass(frozen=True)
class Point:
    layers: int
    mcs_index: int  # in table 1 of TS 38.214
    profile: str
    doppler_hz: int
    snr_db: float


POINTS = {
    1: Point(1, 2, "B100", 400, -8.7),
    2: Point(1, 16, "C300", 100, 3.2),
    3: Point(1, 20, "A30", 10, 5.8),
    4: Point(2, 2, "B100", 400, -5.2),
    5: Point(2, 16, "C300", 100, 7.1),
}


def measure(number: int, given: argparse.Namespace) -> bool:
    point, slots = POINTS[number], given.slots
    link = Link(pusch_configs(1, point.layers, PRBS, 1, point.mcs_index))
    model = tdl_model(point.profile, point.doppler_hz, DESIGN.antennas, point.layers)
    channel = phy.channel.GenerateOFDMChannel(model, link.grid)  # fading is not normalised away

    @cache
    def slot(index: int) -> Slot:
        link.seed(given.seed, index)
        return link.send(channel(1))

    lose = partial(link.lost_blocks, link.own_receiver(DESIGN), slot)
    losses = Losses(lose, 1, given.out / f"point{number}.json")
    lost = losses.at(point.snr_db, slots)
    snrs = point.snr_db + STEP_DB * np.arange(-20, 11)
    needed_db = losses.search(MOST_LOST, snrs, point.snr_db - 2, slots, whole=False)
    received = (f"{np.sum(x == 0)} at {snr:g}" for snr, x in losses.curve(slots).items())
    print(
        f"{number}: {point.layers} × {link.allocation.layers[0].modulation} at rate "
        f"{1024 * float(link.configs[0].tb.target_coderate):.0f}/1024, TDL{point.profile} at "
        f"{point.doppler_hz} Hz, {point.snr_db:g} dB: margin {point.snr_db - needed_db:.1f} dB. "
        f"Received of {slots}: {', '.join(received)} dB"
    )
    return bool(lost.mean() <= MOST_LOST)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", nargs="+", type=int, choices=POINTS, default=list(POINTS))
    given = parse(parser, slots=10, out="out/nr_test_points")
    met = [measure(number, given) for number in given.points]
    raise SystemExit(not all(met))
