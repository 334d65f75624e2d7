"""The flags that commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from lamafd._channels.multipath import TDL_TAPS
from lamafd._cli.console import USER
from lamafd._commands.options import DEFAULT_SEED
from lamafd._commands.slot_options import DEFAULT_CHANNEL, DEFAULTS
from lamafd._commands.slot_stimulus import FULL
from lamafd._commands.stimulus import DEFAULT_SLOTS, DEFAULT_VECTORS
from lamafd._spec.design import Design, load_design
from lamafd._spec.presets import PRESETS

_STIMULUS, _SLOTS = "Stimulus", "Stimulus for a design that takes a grid"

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
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.", show_default="all")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://HOST:8786."),
]
Seed = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="The same seed gives the same result.",
        show_default=str(DEFAULT_SEED),
        rich_help_panel=_STIMULUS,
    ),
]
Vectors = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="Receive vectors. For a grid, whole slots with at least so many data elements.",
        show_default=str(DEFAULT_VECTORS),
        rich_help_panel=_STIMULUS,
    ),
]


def slots_option(usual: int) -> Any:
    text = "At least so many slots."
    return typer.Option(metavar="N", help=text, show_default=str(usual), rich_help_panel=_SLOTS)


Slots = Annotated[int | None, slots_option(DEFAULT_SLOTS)]
GoldenSchedule = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help=f"Every slot's allocations, as a TOML file; or {FULL}, for all users on all PRBs.",
        show_default="every kind, drawn for each slot",
        rich_help_panel=_SLOTS,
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
        help="Take H, y and N0 from such a file. Or a slot's grid, with its --schedule.",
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
SlotChannel = Annotated[
    str | None,
    typer.Option(
        metavar="FILE[:VARIABLE]",
        help="Channels that MATLAB, Octave, NumPy or PyTorch saved, or an HDF5 file. For a grid, "
        f"also {', '.join(TDL_TAPS)}.",
        show_default=f"i.i.d., or {DEFAULT_CHANNEL} for a grid",
        rich_help_panel=_STIMULUS,
    ),
]
Schedule = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="Every slot's allocations, as a TOML file; or mixed, which draws them for each slot.",
        show_default="one allocation of all users",
        rich_help_panel=_SLOTS,
    ),
]


def _slot_number(name: str, metavar: str, text: str) -> Any:
    default = f"{DEFAULTS[name]:g}"
    return typer.Option(metavar=metavar, help=text, show_default=default, rich_help_panel=_SLOTS)


Doppler = Annotated[
    float | None, _slot_number("doppler", "HZ", "A TDL channel's largest Doppler shift.")
]
TimingOffset = Annotated[
    float | None,
    _slot_number("timing_offset", "SECONDS", "Each layer's mean delay is uniform in ± this."),
]
FrequencyOffset = Annotated[
    float | None,
    _slot_number("frequency_offset", "HZ", "Each layer's frequency offset is uniform in ± this."),
]
TimeScale = Annotated[
    float | None,
    _slot_number("time_scale", "TIMES", "The users' speed, as a multiple of the file's."),
]
Drops = Annotated[
    str | None,
    typer.Option(
        metavar="N[:M]",
        help="Take only these of the file's drops, counted from 0.",
        show_default="all",
        rich_help_panel=_SLOTS,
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


def chosen_design(name: str | None, settings: list[str] | None, explored: bool = True) -> Design:
    return load_design("default" if name is None else name, settings or (), explored, USER)
