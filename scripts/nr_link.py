"""The SNR at which one transport block in ten is lost, for lamafd's receiver and its peers.

    python scripts/nr_link.py [DESIGN] [--cases CASE ...] [--receivers NAME ...] [--slots N]

Blocks go from Sionna's PUSCH transmitter through a TR 38.901 cell and each receiver to Sionna's
decoder. All receivers get the same slots and noise. It needs the extra `sionna`, and exits with 1
unless lamafd is at least 1 dB ahead of Sionna's receiver in every setting that was run.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import lamafd
from block_errors import CONFIDENCE, Losses, interval, parse
from sionna_link import SPACING_KHZ, Link, Receiver, Slot, nr, phy, pusch_configs, urban_model
from study import grid_design

TARGET, LEAD_DB = 0.1, 1
SPEED = 3 / 3.6  # of every user, in m/s
CYCLIC_PREFIX = 144 / 2048 / (1e3 * SPACING_KHZ)  # in seconds
OWN = "lamafd"


@dataclass(frozen=True)
class Case:
    title: str
    cell: str
    mcs: tuple[int, int]  # the table and the index, of TS 38.214
    snrs: range
    start_db: int


CASES = {
    f"{cell}-{modulation}": Case(f"{place}, {scheme}", cell, mcs, snrs, start_db)
    for cell, place in {"uma": "urban macro", "umi": "urban micro"}.items()
    for modulation, scheme, mcs, snrs, start_db in [
        ("64qam", "64-QAM at rate 0.75", (1, 24), range(-4, 29, 2), 12),
        ("256qam", "256-QAM at rate 0.89", (2, 26), range(5, 36, 3), 20),
    ]
}


def _least_squares(interpolation: str) -> Callable[[Link, lamafd.Design], Receiver]:
    estimator = nr.PUSCHLSChannelEstimator
    return lambda link, _: link.sionnas_receiver(estimator, interpolation_type=interpolation)


RECEIVERS: dict[str, tuple[str, Callable[[Link, lamafd.Design], Receiver]]] = {
    OWN: ("lamafd, bit-true", Link.own_receiver),
    "sionna": ("Sionna, defaults", lambda link, _: link.sionnas_receiver()),
    "sionna-averaged": ("Sionna, averaged in time", _least_squares("lin_time_avg")),
    "sionna-nearest": ("Sionna, nearest pilot", _least_squares("nn")),
    "fixed-1us": ("fixed filter, 1 µs", lambda link, _: link.fixed_filter_receiver(1e-6)),
    "fixed-2us": ("fixed filter, 2 µs", lambda link, _: link.fixed_filter_receiver(2e-6)),
}


def simulate(name: str, given: argparse.Namespace) -> dict[str, Losses]:
    case, design = CASES[name], given.design
    link = Link(pusch_configs(design.users, 1, given.prbs, *case.mcs))
    model = urban_model(case.cell, design.antennas)

    def paths(*request: Any) -> tuple[Any, Any]:
        """A path beyond the cyclic prefix is no longer just a gain on each subcarrier."""
        gains, delays = model(*request)
        kept = (delays <= CYCLIC_PREFIX) | given.late_paths
        return gains * kept[:, :, None, :, None, :, None], delays

    channel = phy.channel.GenerateOFDMChannel(paths, link.grid, normalize_channel=True)

    @cache
    def slot(number: int) -> Slot:
        link.seed(given.seed, number)
        model.set_topology(
            *phy.channel.gen_single_sector_topology(
                1, design.users, case.cell, min_ut_velocity=SPEED, max_ut_velocity=SPEED
            )
        )
        return link.send(channel())

    losses = {}
    for key in given.receivers:
        lose = partial(link.lost_blocks, RECEIVERS[key][1](link, design), slot)
        losses[key] = Losses(lose, design.users, given.out / name / f"{key}.json")
        losses[key].search(TARGET, np.array(case.snrs), case.start_db, given.slots)
    return losses


def report(case: Case, losses: dict[str, Losses], slots: int) -> bool:
    crossings = {key: each.crossing(TARGET, slots) for key, each in losses.items()}
    print(f"\n{case.title}: the SNR for one block lost in ten")
    ahead = True
    for key, (snr_db, resampled) in crossings.items():
        line = f"{snr_db:5.1f} dB" if math.isfinite(snr_db) else "a floor"
        if key != OWN and OWN in crossings:
            own_db, own_resampled = crossings[OWN]
            ahead &= snr_db - own_db >= LEAD_DB or not key.startswith("sionna")
            if math.isfinite(snr_db - own_db):
                with np.errstate(invalid="ignore"):  # a draw in which both have a floor
                    low, high = interval(resampled - own_resampled)
                line += (
                    f", {snr_db - own_db:.1f} behind ({CONFIDENCE:.0%}: {low:.1f} to {high:.1f})"
                )
        blocks = slots * losses[key].blocks_per_slot
        points = (
            f"{x.mean() * blocks:.0f} at {snr:g}" for snr, x in losses[key].curve(slots).items()
        )
        print(f"  {RECEIVERS[key][0]:26}{line:44} lost of {blocks}: {', '.join(points)} dB")
    return ahead


def plot(results: dict[str, dict[str, Losses]], slots: int) -> Figure:
    columns = min(len(results), 2 + (len(results) == 3))
    rows = math.ceil(len(results) / columns)
    figure = Figure(figsize=(3.6 * columns + 1, 3.2 * rows + 0.8), layout="constrained")
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, (name, losses) in zip(panels.flat, results.items(), strict=True):
        for key, each in losses.items():
            curve = {snr: lost.mean() or math.nan for snr, lost in each.curve(slots).items()}
            style = {OWN: "o-", "sionna": "s--", "fixed": "^:"}[key.split("-")[0]]
            look = {"c": f"C{list(RECEIVERS).index(key)}", "ms": 4, "label": RECEIVERS[key][0]}
            axes.semilogy(list(curve), list(curve.values()), style, **look)
        axes.axhline(TARGET, c="k", lw=0.8)
        axes.set_title(CASES[name].title, fontsize="medium")
        axes.set_xlabel("SNR (dB)")
        axes.locator_params("x", integer=True)
        axes.grid(alpha=0.3, which="both")
    figure.supylabel("share of transport blocks lost", fontsize="medium")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("design", nargs="?", type=grid_design, default="nr100", help="preset or file")
    add("--cases", nargs="+", choices=CASES, default=list(CASES))
    add("--receivers", nargs="+", choices=RECEIVERS, default=list(RECEIVERS))
    add("--prbs", type=int, choices=range(1, 276), default=4, metavar="N")
    add("--late-paths", action="store_true", help="keep those beyond the cyclic prefix")
    return parse(parser, slots=24, out="out/nr_link")


def main() -> bool:
    given, results, ahead = arguments(), {}, True
    for name in given.cases:
        results[name] = simulate(name, given)
        ahead &= report(CASES[name], results[name], given.slots)
    plot(results, given.slots).savefig(given.out / "nr_link.png", dpi=110)
    print(f"\nWrote {given.out / 'nr_link.png'}")
    return ahead


if __name__ == "__main__":
    try:
        raise SystemExit(not main())
    except lamafd.LamafdError as error:
        raise SystemExit(f"error: {error}") from None
