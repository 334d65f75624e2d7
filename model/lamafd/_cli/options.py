"""The arguments that commands share."""

import math
import re
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from lamafd._channels.files import load_channels
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels, StoredChannels
from lamafd._cli.console import USER
from lamafd._equalize import usable_cores
from lamafd._errors import LamafdError
from lamafd._spec.design import Design, load_design
from lamafd._spec.presets import PRESETS
from lamafd._spec.schedule import MIXED, Schedule
from lamafd._studies.workers import Workers, cluster_workers, local_workers

DEFAULT_VECTORS = 1000
DEFAULT_SEED = 1
_MOST_SNRS = 1000
_STIMULUS = "Stimulus"

DesignName = Annotated[
    str | None,
    typer.Argument(
        metavar="DESIGN",
        help=f"A TOML file, or a preset: {', '.join(PRESETS)}.",
        show_default=False,
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key, such as users=8 or formats.h=10."
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Cores to use.", show_default="all")
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://HOST:8786."),
]
Seed = Annotated[
    int | None,
    typer.Option(
        min=0,
        metavar="N",
        help="The same seed gives the same result.",
        show_default=str(DEFAULT_SEED),
        rich_help_panel=_STIMULUS,
    ),
]
Vectors = Annotated[
    int | None,
    typer.Option(
        min=1,
        metavar="N",
        help="Receive vectors.",
        show_default=str(DEFAULT_VECTORS),
        rich_help_panel=_STIMULUS,
    ),
]
Snr = Annotated[
    str | None,
    typer.Option(
        metavar="DB",
        help="A value, a list 0,2,4 or a range 0:6:2. The channels take them in turn.",
        show_default="where the predicted SER is 1e-2",
        rich_help_panel=_STIMULUS,
    ),
]
Channel = Annotated[
    str | None,
    typer.Option(
        metavar="FILE[:VARIABLE]",
        help="Channels that MATLAB, Octave, NumPy or PyTorch saved, or an HDF5 file.",
        show_default="i.i.d.",
        rich_help_panel=_STIMULUS,
    ),
]
Capture = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE[:STRUCT]",
        help="Take H, y and N0 from such a file.",
        rich_help_panel=_STIMULUS,
    ),
]
Axes = Annotated[
    str | None,
    typer.Option(
        metavar="ORDER",
        help="The file's axes, where its sizes leave a doubt: bun is antennas, users, channels.",
        rich_help_panel=_STIMULUS,
    ),
]
NoPowerControl = Annotated[
    bool,
    typer.Option(
        "--no-power-control",
        help="Scale each of the file's matrices as a whole, not each user's column.",
        rich_help_panel=_STIMULUS,
    ),
]
Correlation = Annotated[
    float | None,
    typer.Option(
        metavar="R", help="Correlate antennas i and j by R^|i−j|.", rich_help_panel=_STIMULUS
    ),
]
PowerSpread = Annotated[
    float | None,
    typer.Option(
        metavar="DB", help="Give each user a gain, uniform in ±DB.", rich_help_panel=_STIMULUS
    ),
]
EstimationError = Annotated[
    float | None,
    typer.Option(
        metavar="DB",
        help="Add a Gaussian error this far below the channel to the H that the equalizer gets.",
        rich_help_panel=_STIMULUS,
    ),
]
ErrorInN0 = Annotated[
    float | None,
    typer.Option(
        metavar="TIMES",
        help="Add this many times the estimation error's noise to the equalizer's N0.",
        show_default="0",
        rich_help_panel=_STIMULUS,
    ),
]
Layers = Annotated[
    str | None,
    typer.Option(
        metavar="N[:M]",
        help="Live layers: N, or from N to M, drawn for each channel. The others are idle.",
        show_default="all",
        rich_help_panel=_STIMULUS,
    ),
]
Modulations = Annotated[
    str | None,
    typer.Option(
        metavar="NAMES",
        help="One for each user, as in qpsk,16qam; or mixed, which draws them for each channel.",
        show_default="the design's",
        rich_help_panel=_STIMULUS,
    ),
]
ActiveClusters = Annotated[
    str | None,
    typer.Option(
        metavar="NUMBERS",
        help="The clusters that count, as in 0,2.",
        show_default="all",
        rich_help_panel=_STIMULUS,
    ),
]


def chosen_schedule(design: Design, modulations: str | None, active: str | None) -> Schedule:
    """One name alone is every user's."""
    names: list[str] | str | None = modulations
    if modulations is not None and modulations != MIXED:
        names = modulations.split(",") * (1 if "," in modulations else design.users)
    words = None if active is None else [word.strip() for word in active.split(",")]
    return Schedule.of(design, names, words and [int(w) if w.isdecimal() else w for w in words])


def chosen_design(name: str | None, settings: list[str] | None, explored: bool = True) -> Design:
    return load_design("default" if name is None else name, settings or (), explored, USER)


@dataclass(frozen=True)
class ChannelOptions:
    file: str | None = None
    axes: str | None = None
    no_power_control: bool = False
    correlation: float | None = None
    power_spread: float | None = None
    estimation_error: float | None = None
    error_in_n0: float | None = None
    layers: str | None = None

    def words(self) -> list[str]:
        """As a command line gives them."""
        given = {
            key.replace("file", "channel").replace("_", "-"): v for key, v in vars(self).items()
        }
        return [
            f"--{key}" if value is True else f"--{key}={value}"
            for key, value in given.items()
            if value is not None and value is not False
        ]

    def model(self, antennas: int, users: int) -> ChannelModel:
        source: IidChannels | StoredChannels = IidChannels(antennas, users)
        if self.file is not None:
            control = not self.no_power_control
            source = load_channels(self.file, antennas, users, self.axes, control, USER)
        elif self.axes or self.no_power_control:
            raise LamafdError("--axes and --no-power-control describe a file. Add --channel FILE.")
        return ChannelModel(
            source,
            self.correlation or 0,
            self.power_spread or 0,
            self.estimation_error,
            self.error_in_n0 or 0,
            _parse_layers(self.layers, users),
        )


def _parse_layers(text: str | None, users: int) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d{1,9})(?::(\d{1,9}))?", text.strip())):
        raise LamafdError(
            f"--layers {text} is not understood. Give a number (1) or a range (1:{users})."
        )
    layers = int(found[1]), int(found[2] or found[1])
    return None if layers == (users, users) else layers


PLAIN_CHANNEL = ChannelOptions()


def chosen_seed(seed: int | None) -> int:
    return DEFAULT_SEED if seed is None else seed


def chosen_jobs(jobs: int | None) -> int:
    return jobs or usable_cores()


def chosen_workers(
    jobs: int | None, scheduler: str | None = None
) -> AbstractContextManager[Workers]:
    return local_workers(chosen_jobs(jobs)) if scheduler is None else cluster_workers(scheduler)


def parse_snr(text: str | None) -> list[float]:
    """A range includes both of its ends."""
    if text is None:
        return []
    try:
        return [snr for part in text.split(",") for snr in _snr_range(*map(float, part.split(":")))]
    except (TypeError, ValueError, OverflowError, ZeroDivisionError):
        raise LamafdError(
            f"--snr {text} is not understood. Give a value (4), a list (0,2,4) or a range (0:6:2) "
            f"of at most {_MOST_SNRS} points."
        ) from None


def _snr_range(first: float, last: float | None = None, step: float = 1.0) -> list[float]:
    count = 1 if last is None else math.floor((last - first) / step + 1e-9) + 1
    if not 1 <= count <= _MOST_SNRS:
        raise ValueError
    return [round(first + index * step, 9) for index in range(count)]
