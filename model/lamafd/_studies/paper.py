"""The numbers behind the four figures of Jeon, Li, Cavallaro and Studer, ISIT 2017."""

from collections.abc import Sequence

import numpy as np

from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._reference.awgn import achievable_rate
from lamafd._reference.state_evolution import LargeSystem, noise_power
from lamafd._spec.design import Design, core_of
from lamafd._studies.analysis import largest_beta, predict
from lamafd._studies.curves import Curve, system_name
from lamafd._studies.error_rate import Experiment

RATE, LOSS_DB = 1.99, 2.0
RATE_SNRS_DB = np.linspace(-15, 15, 61).tolist()
LOSSES_DB = [step / 10 for step in range(1, 61)]
RATES = [*(step / 20 for step in range(1, 39)), 1.93, 1.95, 1.97, 1.98, RATE, 1.995, 1.999]

PAPER = Design.load("paper")
SYSTEMS = [
    PAPER.replace(equalizer=equalizer, architecture=architecture)
    for equalizer in ("mrc", "zf", "lmmse", "lama")
    for architecture in ("pd", "fd")
]
ONE_CLUSTER = PAPER.replace(antennas=32, clusters=1, architecture="pd")


def max_beta() -> dict[str, float]:
    """At the rate and loss that the paper quotes, by "lama-fd" and the like."""
    return {
        f"{design.equalizer}-{design.architecture}": largest_beta(_limit(design), RATE, LOSS_DB)
        for design in SYSTEMS
    }


def rates_against_snr() -> dict[str, list[float]]:
    named = {system_name(design): design for design in SYSTEMS} | {"LAMA-PD, B/U = 2": ONE_CLUSTER}
    noise = noise_power(PAPER, RATE_SNRS_DB).tolist()
    return {
        **{
            name: [predict(design, snr_db, converged=True).rate for snr_db in RATE_SNRS_DB]
            for name, design in named.items()
        },
        "no interference": [achievable_rate(core_of(PAPER).constellation, n0) for n0 in noise],
    }


def ratios_against_loss() -> dict[str, list[float]]:
    return _smallest_ratios([(RATE, loss_db) for loss_db in LOSSES_DB])


def ratios_against_rate() -> dict[str, list[float]]:
    return _smallest_ratios([(rate, LOSS_DB) for rate in RATES])


def _smallest_ratios(targets: Sequence[tuple[float, float]]) -> dict[str, list[float]]:
    return {
        system_name(design): [1 / largest_beta(_limit(design), *target) for target in targets]
        for design in SYSTEMS
    }


def _limit(design: Design) -> LargeSystem:
    return LargeSystem.of(design, converged=True)


def error_rate_experiments() -> list[Experiment]:
    channels = ChannelModel(IidChannels(PAPER.antennas, PAPER.users))
    curves = [Curve(system_name(d), d) for d in SYSTEMS if d.equalizer in ("lmmse", "lama")]
    curves.append(Curve("LAMA-FD, bit-true", PAPER, "fixed"))
    small = ChannelModel(IidChannels(ONE_CLUSTER.antennas, ONE_CLUSTER.users))
    return [
        *(Experiment(curve, channels, range(-4, 7)) for curve in curves),
        Experiment(Curve("LAMA-PD, 32×16", ONE_CLUSTER), small, range(-4, 15, 2)),
    ]
