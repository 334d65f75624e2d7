"""The equalizer alone: block error rate against SNR, with Sionna's LDPC code and urban macro cell.

    python scripts/equalizer_link.py [DESIGN ...] [--code-rate R] [--snr FIRST:LAST:STEP]

Each bit-true design runs inside Sionna's OFDM equalizer, beside Sionna's own L-MMSE, on the same
channels, bits and noise. It needs the extra `sionna`. It exits with 1 if the first design loses
more blocks than Sionna's L-MMSE at some SNR, beyond the confidence interval.
"""

import argparse
import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from rich.console import Console
from rich.progress import track
from scipy import stats

import lamafd
from sionna_link import phy, torch, urban_model
from study import design_argument

PEER = "Sionna's L-MMSE"
CASES = {
    "known": "known channel",
    "estimated": "channel estimated from pilots",
    "interferer": "known channel, and an interferer",
}
BITS = {"qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
SPACING_HZ, SYMBOLS, PILOT_SYMBOLS = 15e3, 14, [2, 11]
LEAST_SUBCARRIERS, SLOTS_AT_ONCE, CONFIDENCE = 24, 4, 0.95

Equalizer = Callable[..., tuple[Any, Any]]
Losses = dict[str, dict[str, NDArray[np.int64]]]  # by case and receiver: (SNRs, slots), in blocks


@dataclass(frozen=True)
class Receiver:
    equalizer: Equalizer
    error_in_n0: float = 1  # how often the estimator's error counts in the noise


class Link:
    """One cell with a cross-polarised panel. Each user has one antenna, and one block in a slot."""

    def __init__(self, design: lamafd.Design, code_rate: float, interferer_db: float) -> None:
        self.users, self.interferer_power = design.users, 10 ** (interferer_db / 10)
        subcarriers = -(-LEAST_SUBCARRIERS // design.users) * design.users
        self.grid = phy.ofdm.ResourceGrid(
            SYMBOLS,
            subcarriers,
            SPACING_HZ,
            num_tx=design.users,
            pilot_pattern="kronecker",
            pilot_ofdm_symbol_indices=PILOT_SYMBOLS,
        )
        self.streams = phy.mimo.StreamManagement(np.ones((1, design.users), int), 1)
        bits = BITS[design.modulation]
        length = int(self.grid.num_data_symbols) * bits
        self.encoder = phy.fec.ldpc.LDPC5GEncoder(round(code_rate * length), length, bits)
        self.decoder = phy.fec.ldpc.LDPC5GDecoder(self.encoder)
        self.mapper = phy.mapping.Mapper("qam", bits)
        self.demapper = phy.mapping.Demapper("app", "qam", bits)
        self.estimator = phy.ofdm.LSChannelEstimator(self.grid, interpolation_type="lin_time_avg")

        self.model = urban_model("uma", design.antennas)
        self.channel = phy.channel.GenerateOFDMChannel(
            self.model, self.grid, normalize_channel=True
        )

    def draw(self) -> tuple[Any, Any, Any]:
        """The users' and the interferer's channels, the users' bits, and all their grids."""
        drop = phy.channel.gen_single_sector_topology(
            SLOTS_AT_ONCE, self.users + 1, "uma", max_ut_velocity=0.0
        )
        self.model.set_topology(*drop)
        bits = phy.mapping.BinarySource()([SLOTS_AT_ONCE, self.users, 1, self.encoder.k])
        sent = phy.ofdm.ResourceGridMapper(self.grid)(self.mapper(self.encoder(bits)))
        other = phy.utils.complex_normal([SLOTS_AT_ONCE, 1, *sent.shape[2:]])
        return self.channel(), bits, torch.cat([sent, other], 1)

    def lost_blocks(
        self, drawn: tuple[Any, Any, Any], case: str, snr_db: float, receivers: dict[str, Receiver]
    ) -> dict[str, NDArray[np.int64]]:
        """In each slot. As everywhere in lamafd, the SNR is that of all users at one antenna."""
        h, bits, sent = drawn
        no = torch.tensor(self.users * 10 ** (-snr_db / 10))
        power = self.interferer_power * float(no) * (case == "interferer")
        gains = torch.tensor([1.0] * self.users + [power**0.5]).reshape(-1, 1, 1, 1)
        y = phy.channel.ApplyOFDMChannel()(sent * gains, h, no)
        told, error = h[:, :, :, : self.users], torch.tensor(0.0)
        if case == "estimated":
            told, error = self.estimator(y, no)
        other = h[:, :, :, -1, 0].permute(0, 1, 3, 4, 2)[..., None]
        interference = power * other @ other.mH if power else 0

        def lost(receiver: Receiver) -> NDArray[np.int64]:
            equalize = phy.ofdm.OFDMEqualizer(
                lambda y, h, s: receiver.equalizer(y, h, s + interference), self.grid, self.streams
            )
            decoded = self.decoder(
                self.demapper(*equalize(y, told, receiver.error_in_n0 * error, no))
            )
            return np.asarray((decoded != bits).any(-1).sum((1, 2)))

        return {name: lost(receiver) for name, receiver in receivers.items()}


def receivers_for(designs: list[lamafd.Design], case: str, margin: float) -> dict[str, Receiver]:
    receivers = {}
    for number, design in enumerate(designs):
        name = f"{design.equalizer}, {design.architecture.upper()}"
        name += f" ({number + 1})" * (name in receivers)
        times = margin if design.equalizer == "lama-lmmse" else 1
        receivers[name] = Receiver(lamafd.sionna_equalizer(design), times)
    if case == "interferer":
        name, first = next(iter(receivers.items()))

        def whole_array(y: Any, h: Any, s: Any) -> tuple[Any, Any]:
            white = phy.mimo.whiten_channel(y, h, s, return_s=False)
            return first.equalizer(*white, torch.eye(s.shape[-1]))

        receivers[f"{name}, whole array whitened"] = Receiver(whole_array)
    return receivers | {PEER: Receiver(phy.mimo.lmmse_equalizer)}


def simulate(designs: list[lamafd.Design], given: argparse.Namespace) -> Losses:
    phy.config.seed = given.seed
    link = Link(designs[0], given.code_rate, given.interferer)
    receivers = {case: receivers_for(designs, case, given.error_in_n0) for case in given.cases}
    rounds = -(-given.slots // SLOTS_AT_ONCE)
    shape = (len(given.snr), rounds, SLOTS_AT_ONCE)
    lost = {case: {name: np.zeros(shape, int) for name in each} for case, each in receivers.items()}
    console = Console(stderr=True)
    for number in track(range(rounds), "Slots", console=console):
        drawn = link.draw()
        for case in given.cases:
            for point, snr_db in enumerate(given.snr):
                for name, blocks in link.lost_blocks(drawn, case, snr_db, receivers[case]).items():
                    lost[case][name][point, number] = blocks
        if not console.is_terminal:
            console.print(f"{(number + 1) * SLOTS_AT_ONCE} of {rounds * SLOTS_AT_ONCE} slots")
    return {
        c: {name: each.reshape(shape[0], -1) for name, each in r.items()} for c, r in lost.items()
    }


def interval(lost: NDArray[np.int64], users: int) -> tuple[float, float]:
    """Clopper and Pearson's, for as many blocks as would scatter so if they were independent."""
    share, blocks = lost.mean() / users, float(lost.size * users)
    binomial = users * share * (1 - share)
    blocks /= max(lost.var() / binomial, 1) if binomial else 1
    errors, tail = share * blocks, (1 - CONFIDENCE) / 2
    low = stats.beta.ppf(tail, errors, blocks - errors + 1) if share else 0
    high = stats.beta.ppf(1 - tail, errors + 1, blocks - errors) if share < 1 else 1
    return float(low), float(high)


def is_behind(own: NDArray[np.int64], peer: NDArray[np.int64]) -> bool:
    """Both saw the same slots, so only the differences scatter."""
    more = own - peer
    margin = stats.t.ppf((1 + CONFIDENCE) / 2, len(more) - 1) * stats.sem(more)
    return bool(more.mean() > margin)


def plot(losses: Losses, snrs: list[float], title: str, users: int) -> Figure:
    figure = Figure(figsize=(3.6 * len(losses) + 0.6, 4.2), layout="constrained")
    panels = figure.subplots(1, len(losses), sharey=True, squeeze=False)[0]
    names = list(dict.fromkeys(name for each in losses.values() for name in each))
    handles = {}
    for axes, (case, by_receiver) in zip(panels, losses.items(), strict=True):
        for name, lost in by_receiver.items():
            share = lost.mean(axis=1) / users
            colour, style = ("k", "s--") if name == PEER else (f"C{names.index(name)}", "o-")
            shown = np.where(share > 0, share, np.nan)
            (handles[name],) = axes.semilogy(snrs, shown, style, c=colour, ms=4)
            low, high = np.transpose([interval(each, users) for each in lost])
            axes.vlines(
                np.add(snrs, 0.08 * names.index(name))[share > 0],
                low[share > 0],
                high[share > 0],
                colour,
                lw=1,
                alpha=0.6,
            )
        axes.set(title=CASES[case], xlabel="SNR (dB)", ylim=(0.5 / lost[0].size / users, 1.3))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("block error rate")
    figure.suptitle(title)
    figure.legend(
        handles.values(), handles, loc="outside lower center", ncols=min(len(panels) + 1, 4)
    )
    return figure


def report(losses: Losses, snrs: list[float], users: int) -> bool:
    kept_up = True
    for case, by_receiver in losses.items():
        blocks = by_receiver[PEER][0].size * users
        print(f"\n{CASES[case]}: blocks lost of {blocks}")
        print(f"{'SNR in dB':40}", *(f"{snr:6g}" for snr in snrs))
        for number, (name, lost) in enumerate(by_receiver.items()):
            behind = [is_behind(*pair) for pair in zip(lost, by_receiver[PEER], strict=True)]
            cells = (
                f"{each.sum():5}{'*' * late:1}" for each, late in zip(lost, behind, strict=True)
            )
            print(f"{name:41}", *cells)
            # No cluster can reject an interferer as well as the whole array.
            kept_up &= not (number == 0 and case != "interferer" and any(behind))
    print(f"\n* more than {PEER}, beyond the {CONFIDENCE:.0%} confidence interval")
    return kept_up


def code_rate(text: str) -> float:
    try:
        return float(Fraction(text))
    except ZeroDivisionError:
        raise ValueError(text) from None


def snr_range(text: str) -> list[float]:
    first, last, step = map(float, text.split(":"))
    if not (step > 0 and 0 <= (last - first) / step < 100):
        raise ValueError(text)
    return [float(snr) for snr in np.arange(first, last + step / 2, step)]


def arguments() -> tuple[list[lamafd.Design], argparse.Namespace]:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("designs", nargs="*", type=design_argument, help="by default 64x8 lama-lmmse, PD and FD")
    add("--modulation", choices=BITS, default="64qam", help="of the default designs")
    add("--code-rate", type=code_rate, default=0.75, metavar="R", help="such as 0.75 or 658/1024")
    add("--snr", type=snr_range, default="6:18:2", metavar="FIRST:LAST:STEP")
    add("--cases", nargs="+", choices=CASES, default=list(CASES))
    add("--interferer", type=float, default=10, metavar="DB", help="its power above the noise")
    add("--error-in-n0", type=float, default=1, metavar="TIMES", help="for lama-lmmse")
    add("--slots", type=int, default=40, metavar="N", help="each has a block of every user")
    add("--seed", type=int, default=1)
    add(
        "--out",
        type=Path,
        default=Path("out/equalizer_link.png"),
        help="the plot; a .json goes beside it",
    )
    given = parser.parse_args()
    usual = lamafd.Design(
        antennas=64, users=8, clusters=2, equalizer="lama-lmmse", modulation=given.modulation
    )
    designs = given.designs or [usual.replace(architecture=shape) for shape in ("pd", "fd")]
    if len({(each.antennas, each.users, each.modulation) for each in designs}) > 1:
        parser.error("the designs must have the same antennas, users and modulation.")
    if not 0.2 <= given.code_rate <= 0.94 or given.slots < 1:
        parser.error("choose a code rate of 0.2 to 0.94, and at least one slot.")
    for path in (given.out, given.out.with_suffix(".json")):
        if path.exists():
            parser.error(f"{path} exists. Move it, or choose another --out.")
    return designs, given


def main() -> bool:
    designs, given = arguments()
    warnings.filterwarnings("ignore", "the noise is correlated between")  # the plot shows its cost
    losses, first = simulate(designs, given), designs[0]
    title = (
        f"{first.antennas}×{first.users}, {first.modulation.upper()}, code rate "
        f"{given.code_rate:g}, urban macro, with {CONFIDENCE:.0%} intervals"
    )
    given.out.parent.mkdir(parents=True, exist_ok=True)
    plot(losses, given.snr, title, first.users).savefig(given.out, dpi=110)
    totals = {
        c: {name: each.sum(1).tolist() for name, each in r.items()} for c, r in losses.items()
    }
    given.out.with_suffix(".json").write_text(
        json.dumps({"snr_db": given.snr, "lost_blocks": totals})
    )
    kept_up = report(losses, given.snr, first.users)
    print(f"Wrote {given.out}")
    return kept_up


if __name__ == "__main__":
    raise SystemExit(not main())
