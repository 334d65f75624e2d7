"""The figures of docs/receiver.md. Each study exits with 1 if it misses its aim."""

import argparse
import json
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

import lamafd
from fixed_filter import fixed_filter
from lamafd._arrays import Complexes, Reals
from lamafd._channels.slots import NOMINAL_DBFS, Slot
from lamafd._commands.slot_options import slot_model
from lamafd._reference.denoise import max_log_llr
from lamafd._spec.constellation import BITS_PER_SYMBOL, Constellation
from lamafd._spec.dmrs import data_elements
from lamafd._studies.crossing import crossing_snr
from lamafd._studies.slot_runs import received, with_known_channel
from study import count, run

ARRAY = lamafd.Design(
    antennas=64, users=8, clusters=2, architecture="pd", equalizer="lmmse", input="grid"
)
MOST_RESCALING_GAIN, MOST_ROUNDING_LOSS_DB = 0.01, 0.1
_MOST_SATURATED = 0.01
_FACTORS = np.geomspace(0.25, 4, 25)  # by which the LLRs are rescaled


@dataclass(frozen=True)
class Case:
    modulation: str
    share: float  # of a QAM symbol's bits, that the LLRs' rate must reach
    near_db: int  # where the search starts
    layers: int = 8
    prbs: int = 16
    km_per_hour: float = 3
    power_spread: float = 0


CASES = {
    "QPSK": Case("qpsk", 0.5, -7),
    "64-QAM": Case("64qam", 0.75, 8),
    "256-QAM": Case("256qam", 0.89, 17),
    "64-QAM, 30 km/h, powers ±6 dB": Case("64qam", 0.75, 9, km_per_hour=30, power_spread=6),
    "QPSK, one layer": Case("qpsk", 0.25, -20, layers=1),
    "16-QAM, 2 PRBs": Case("16qam", 0.6, 0, prbs=2),
}


class Slots:
    """The same slots at any SNR, with the DM-RS in symbols 2, 3, 10 and 11."""

    def __init__(self, case: Case, slots: int, channel: str, drops: str | None) -> None:
        self.design = ARRAY.replace(modulation=case.modulation)
        layers = [lamafd.Layer(port, case.modulation) for port in range(case.layers)]
        allocation = lamafd.Allocation(layers, case.prbs, [2, 3, 10, 11], dmrs_length=2)
        options: Any = {"channel": channel, "drops": drops, "power_spread": case.power_spread}
        if channel.startswith("tdl"):
            options["doppler"] = 3.24 * case.km_per_hour  # at 3.5 GHz
        else:
            options["time_scale"] = case.km_per_hour / 30
        model = slot_model(options | {"schedule": [allocation]}, self.design)
        self._beta = case.layers / self.design.antennas
        self._clean = [model.draw([1], number, 0) for number in range(slots)]
        rng = np.random.default_rng(1)
        self._noise = [_gaussian(rng, *each.grid.shape) for each in self._clean]

    def at(self, snr_db: float) -> Iterator[Slot]:
        n0 = self._beta / 10 ** (snr_db / 10)
        for slot, noise in zip(self._clean, self._noise, strict=True):
            yield replace(slot, grid=slot.grid + math.sqrt(n0) * noise, n0=n0)


def _gaussian(rng: np.random.Generator, *shape: int) -> Complexes:
    return np.asarray(rng.normal(0, math.sqrt(0.5), (*shape, 2)) @ [1, 1j])


def _peer(width: float, design: lamafd.Design, slot: Slot) -> Reals:
    (allocation,) = slot.allocations
    h, n0, rotation = fixed_filter(slot.grid, allocation, slot.number, width)
    told = design.replace(input="channel", users=len(allocation.layers))
    y = slot.grid.transpose(2, 1, 0)
    out = lamafd.equalize(told, h[:, None], y, n0[:, None], arithmetic="float")
    data, constellation = data_elements(allocation), Constellation(BITS_PER_SYMBOL[told.modulation])
    z, variance = (out.z / rotation).swapaxes(0, 1)[data], out.variance.swapaxes(0, 1)[data]
    return max_log_llr(constellation, z, 1 / variance)


RECEIVERS: dict[str, Callable[[lamafd.Design, Slot], Reals]] = {
    "known channel": lambda design, slot: with_known_channel(design, slot)[0].llr,
    "bit-true": lambda design, slot: received(design, slot, "fixed")[0].llr,
    "fixed filter, 1 µs": partial(_peer, 1e-6),
    "fixed filter, 2 µs": partial(_peer, 2e-6),
}


def missing_share(margins: Reals) -> float:
    """What LLRs lack of a whole bit each. A margin is an LLR, negated if a 1 was sent."""
    return float(np.log1p(np.exp(-margins.astype(np.float32).clip(-60, 60))).mean() / math.log(2))


def link_case(
    case: Case, slots: Slots, ours: lamafd.Design | None = None
) -> tuple[dict[str, float], float]:
    """Each receiver's SNR for the case's share, and what rescaling gains our LLRs there."""

    def margins(receiver: str, snr_db: float) -> Reals:
        design = ours if ours and receiver == "bit-true" else slots.design
        llrs = ((RECEIVERS[receiver](design, s), s.sent[0].bits) for s in slots.at(snr_db))
        return np.concatenate([llr * (1 - 2 * bits) for llr, bits in llrs])

    def excess(receiver: str, snr_db: float) -> float:
        return math.log(missing_share(margins(receiver, snr_db)) / (1 - case.share))

    snrs = {name: crossing_snr(cache(partial(excess, name)), case.near_db) for name in RECEIVERS}
    own = margins("bit-true", min(snrs["bit-true"], 60))
    return snrs, missing_share(own) - min(missing_share(factor * own) for factor in _FACTORS)


def link(channel: str, drops: str | None, slots: int, design: lamafd.Design | None) -> bool:
    """How far each receiver is behind L-MMSE that is told H and N0, in dB."""
    print(f"{'case':30}", *(f"{name:>18}" for name in RECEIVERS), "  rescaling gains")
    met = True
    for name, case in CASES.items():
        more = 4 if case.layers * case.prbs < 32 else 1  # for as little scatter as the others
        snrs, gain = link_case(case, Slots(case, more * slots, channel, drops), design)
        known, ours, *peers = snrs.values()
        figures = [known, *(each - known for each in (ours, *peers))]
        print(f"{name:30}", *(f"{each:18.2f}" for each in figures), f"{gain:17.4f}", flush=True)
        met &= ours <= min(peers) and gain <= MOST_RESCALING_GAIN
    return met


def rounding_loss_db(design: lamafd.Design, slots: Sequence[Slot], dbfs: float) -> float:
    """The SINR that the bit-true receiver lacks of floating point's, on the unrounded grid.

    With e the MSE of z / (1 + variance), a layer can carry −log e. The loss of that, over all
    layers and slots, is turned into dB by its slope, which is 1 − e.
    """
    errors = {}
    for arithmetic in ("fixed", "float"):
        outs = (received(design, slot, arithmetic, dbfs - NOMINAL_DBFS)[0] for slot in slots)
        errors[arithmetic] = np.array(
            [
                np.mean(np.abs(out.z / (1 + out.variance) - slot.sent[0].symbols) ** 2, axis=0)
                for out, slot in zip(outs, slots, strict=True)
            ]
        )
    lost = 10 * np.log10(errors["fixed"] / errors["float"]).sum()
    return float(lost / np.sum(1 - errors["float"]))


def saturated_share(design: lamafd.Design, slots: Sequence[Slot]) -> float:
    return float(np.mean([received(design, slot, "fixed")[0].saturated.mean() for slot in slots]))


def rounding(channel: str, drops: str | None, slots: int, design: lamafd.Design | None) -> bool:
    """Bit-true against floating point, for lama-lmmse with the compact link. The loss is in dB."""
    design = design or ARRAY.replace(equalizer="lama-lmmse", link="compact", modulation="256qam")
    levels, met = (-12, -48), True
    headings = (f"{level:6} dBFS" for level in levels)
    print("layers  powers  SNR after combining", *headings, "  saturated")
    for layers, (spread, snr_db) in product(
        (1, 3, 8), ((0, -10), (0, 0), (0, 20), (0, 35), (10, 0), (10, 25))
    ):
        modulation = "qpsk" if snr_db < 10 else "256qam"
        drawn = Slots(Case(modulation, 0, 0, layers, power_spread=spread), slots, channel, drops)
        noisy = list(drawn.at(snr_db + 10 * math.log10(layers / design.antennas)))
        losses = [rounding_loss_db(design, noisy, level) for level in levels]
        flagged, figures = saturated_share(design, noisy), (f"{each:11.3f}" for each in losses)
        print(f"{layers:6} {f'±{spread}':>7} {snr_db:20}", *figures, f"{flagged:11.2%}", flush=True)
        met &= max(losses) <= MOST_ROUNDING_LOSS_DB and flagged < _MOST_SATURATED
    return met


def grids(file: str) -> bool:
    """Sends another transmitter's grids through a random channel, and counts what comes back."""
    stored, rng, met = np.load(file), np.random.default_rng(1), True
    for each in json.loads(str(stored["settings"])):
        sent = stored[each["grid"]]
        identity = each["modulation"], each["scrambling_id"], each["n_scid"]
        allocation = lamafd.Allocation(
            [lamafd.Layer(port, *identity) for port in each["ports"]],
            sent.shape[-1] // 12,
            **{
                key: each[key] for key in ("dmrs_symbols", "dmrs_type", "dmrs_length", "cdm_groups")
            },
        )
        grid = np.tensordot(_gaussian(rng, ARRAY.antennas, len(sent)), sent, 1)
        grid += 0.1 * _gaussian(rng, *grid.shape)
        design = ARRAY.replace(modulation=each["modulation"], equalizer="lama-lmmse")
        (out,) = lamafd.receive(design, grid, [allocation], each["slot"])
        # Without lamafd's own map: the data are where every layer has a point of the constellation.
        levels = Constellation(BITS_PER_SYMBOL[each["modulation"]]).levels
        is_point = np.abs(sent.real[..., None] - levels).min(axis=-1) < 1e-4
        data = sent[:, is_point.all(axis=0)].T
        right = (
            np.sum(np.abs(out.z - data) < np.abs(levels).min()) if out.z.shape == data.shape else 0
        )
        print(f"{each['grid']}: {right} of {data.size} QAM symbols come back in order")
        met &= bool(right == data.size > 0)
    return met


def main(study: Callable[..., bool], **options: Any) -> None:
    sys.exit(not study(**options))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    studies = parser.add_subparsers(required=True)
    for study, slots in ((link, 12), (rounding, 4), (grids, 0)):
        own = studies.add_parser(study.__name__, help=str(study.__doc__).splitlines()[0])
        own.set_defaults(study=study)
        if study is grids:
            own.add_argument("file", help="an .npz file of sent grids, with their settings as JSON")
            continue
        own.add_argument("channel", help="tdla30, tdlb100, tdlc300, or a file of paths at 30 km/h")
        own.add_argument("--drops", help="of the file, as in 0:11")
        own.add_argument("--design", type=lamafd.Design.load, help="64×8, such as pusch100")
        own.add_argument("--slots", type=count, default=slots)
    run(parser, main)
