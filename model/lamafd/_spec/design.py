"""The description of an uplink and of the core that equalizes it."""

import dataclasses
import numbers
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from lamafd._errors import NOBODY, LamafdError, Listener, unknown
from lamafd._spec.constellation import BITS_PER_SYMBOL, Constellation
from lamafd._spec.core import Core
from lamafd._spec.default_formats import resolve_formats, too_wide
from lamafd._spec.design_file import assigned, check_keys, read_settings
from lamafd._spec.equalizers import EQUALIZERS, Equalizer
from lamafd._spec.frozen import FrozenTable
from lamafd._spec.inverse_parallelism import resolve_inverse_parallelism
from lamafd._spec.parallelism import resolve_parallelism
from lamafd._spec.presets import EXPLORED_FORMATS, HARDWARE, PRESETS
from lamafd._spec.ranges import System
from lamafd._spec.signals import LINK_SIGNALS, MAX_WIDTH, MIN_WIDTH

ARCHITECTURES = ("fd", "pd")
LINKS = ("exact", "compact")
INPUTS = ("channel", "grid")
MOST_PRBS = 275  # of a carrier in TS 38.211
_LARGEST = {"antennas": 4096, "users": 128, "iterations": 1000, "vectors_per_channel": 65536}
_LATER_KEYS = ("link", "input", "prbs")  # than the first release
_MOST_SAMPLES = 2**24  # of one channel, which stimulus holds in memory


@dataclass(frozen=True, kw_only=True)
class Design:
    """An uplink with B `antennas` and U `users`, and its equalizer.

    `clusters` is a count, which splits the antennas as evenly as it can, or the sizes.
    `formats` and `hardware` hold what was asked for; `resolved()` fills in the rest.
    A design cannot be changed: `replace` makes a new one.
    """

    antennas: int = 96
    users: int = 16
    clusters: int | Sequence[int] = 3
    modulation: str = "qpsk"
    equalizer: str = "lama-tracked"
    architecture: str = "fd"
    link: str = "exact"
    input: str = "channel"
    prbs: int = 273
    iterations: int = 4
    damping: float = 1.0
    vectors_per_channel: int = 14
    word_length: int | None = None
    formats: Mapping[str, str | int] = field(default_factory=dict, hash=False)
    hardware: Mapping[str, int] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            name: whole(name, getattr(self, name), 1, most) for name, most in _LARGEST.items()
        }
        checked["clusters"] = _clusters(self.clusters, self.antennas)
        checked["modulation"] = choice("modulation", self.modulation, BITS_PER_SYMBOL)
        checked["equalizer"] = choice("equalizer", self.equalizer, EQUALIZERS)
        checked["architecture"] = choice("architecture", self.architecture, ARCHITECTURES)
        checked["link"] = choice("link", self.link, LINKS)
        checked["input"] = choice("input", self.input, INPUTS)
        checked["prbs"] = whole("prbs", self.prbs, 1, MOST_PRBS)
        checked["damping"] = _damping(self.damping)
        if self.word_length is not None:
            checked["word_length"] = whole("word_length", self.word_length, MIN_WIDTH, MAX_WIDTH)
        checked["formats"] = _table("formats", self.formats)
        checked["hardware"] = _table("hardware", self.hardware)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.antennas * self.vectors_per_channel > _MOST_SAMPLES:
            raise LamafdError(
                f"vectors_per_channel is {self.vectors_per_channel}. With {self.antennas} "
                f"antennas, choose at most {_MOST_SAMPLES // self.antennas}."
            )
        _ = self._core  # a bad entry is refused now, not at first use

    @classmethod
    def load(cls, source: str | Path) -> "Design":
        """The preset of this name, or the design in this TOML file."""
        return load_design(source)

    def replace(self, **changes: Any) -> "Design":
        """A copy with some settings changed.

        As with --set, a preset's explored formats are left behind if the changes make it another
        system, and so is its parallelism if that no longer fits.
        """
        settings, tuning = _untuned(self)
        kept = {table: entries for table, entries in tuning.items() if table not in changes}
        return _tuned(design_from(settings | changes), kept, self)

    def resolved(self) -> Self:
        """The same design with every format and all parallelism written out."""
        hardware = knobs_of(self)
        if hardware["users_per_beat"] == 1:  # so that version 1 can read what it could write
            del hardware["users_per_beat"]
        return dataclasses.replace(
            self,
            formats={name: str(fmt) for name, fmt in self._core.formats.items()},
            hardware=hardware,
        )

    @cached_property
    def cluster_sizes(self) -> tuple[int, ...]:
        """The antennas in each cluster."""
        if not isinstance(self.clusters, int):
            return tuple(self.clusters)
        size, left_over = divmod(self.antennas, self.clusters)
        return tuple(size + (cluster < left_over) for cluster in range(self.clusters))

    # The rest is for the package's own use.

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **dataclasses.asdict(self)), ()

    @property
    def _arithmetic(self) -> tuple[object, ...]:
        """All but the formats that the output bits depend on."""
        system = (self.cluster_sizes, self.users, self.modulation, self.architecture, self.input)
        return (*system, self.equalizer, self.iterations, self.damping, self.word_length)

    @cached_property
    def _core(self) -> Core:
        equalizer, pd = equalizer_of(self), self.architecture == "pd"
        sizes, stages = self.cluster_sizes, self.iterations if equalizer.iterates else 1
        constellation = Constellation(BITS_PER_SYMBOL[self.modulation])
        equalizer_sizes = (self.antennas,) if pd else sizes
        if equalizer.needs_full_rank and min(equalizer_sizes) < self.users:
            raise LamafdError(
                f"{self.equalizer} cannot separate {self.users} users with {min(equalizer_sizes)} "
                f"antennas: G has no inverse. Use lmmse, or give {self.equalizer} as many "
                "antennas as users: fewer clusters, or pd."
            )
        grid = self.input == "grid"
        if grid and not equalizer.tracked:
            raise LamafdError(
                f'{self.equalizer} takes every user\'s gain to be 1, which input = "grid" does not '
                "give. Use lama-lmmse, or another equalizer that measures the gains."
            )
        system = System(self.users, equalizer_sizes, pd, equalizer.tracked, constellation, grid)
        compact = self.link == "compact"
        on_link = LINK_SIGNALS[self.architecture] if compact else ()
        formats = resolve_formats(equalizer, on_link, system, self.word_length, self.formats)
        problem = too_wide(equalizer, formats, self.users, len(equalizer_sizes))
        if problem and not equalizer.loads_with_any_formats:
            raise LamafdError(problem)
        vectors = self.vectors_per_channel
        front = resolve_parallelism(self.users, sizes, stages, vectors, pd, compact, self.hardware)
        return Core(
            self.users,
            sizes,
            vectors,
            pd,
            compact,
            equalizer.tracked,
            stages,
            constellation,
            formats,
            front,
            resolve_inverse_parallelism(self.users, max(sizes), vectors, front, self.hardware),
            grid,
        )


def core_of(design: Design) -> Core:
    return design._core


def equalizer_of(design: Design) -> Equalizer:
    return EQUALIZERS[design.equalizer]


def stored_settings(design: Design) -> dict[str, Any]:
    """Without later keys at their defaults, so that version 1 can read what it could write."""
    usual = {key for key in _LATER_KEYS if getattr(design, key) == getattr(Design, key)}
    return {key: value for key, value in dataclasses.asdict(design).items() if key not in usual}


def knobs_of(design: Design) -> dict[str, int]:
    """The value of each key of [hardware] that the design's equalizer has."""
    values = vars(design._core.parallelism) | vars(design._core.inverse)
    return {name: values[name] for name in equalizer_of(design).knobs}


def design_from(settings: Mapping[str, Any]) -> Design:
    keys = [entry.name for entry in dataclasses.fields(Design)]
    check_keys(settings, keys)
    return Design(**settings)


def load_design(
    source: str | Path,
    assignments: Sequence[str] = (),
    explored: bool = True,
    listener: Listener = NOBODY,
) -> Design:
    """Without `explored`, a preset leaves its formats open, and a file's stay in any case."""
    settings, tuning, origin = read_settings(source), {}, None
    if is_preset := isinstance(source, str) and source.lower() in PRESETS:
        origin, tuning = design_from(settings), _tuning(str(source).lower(), explored)
    elif assignments and explored:
        with suppress(LamafdError):  # the assignments may mend it
            origin = design_from(settings)
            settings, tuning = _untuned(origin)
    settings = assigned(settings, assignments)
    try:
        design = design_from(settings)
    except LamafdError as error:
        if is_preset:
            raise
        raise LamafdError(f"{source}{' with --set' if assignments else ''}: {error}") from None
    return _tuned(design, tuning, origin or design, listener)


def with_assignments(design: Design, assignments: Sequence[str], listener: Listener) -> Design:
    """`Design.replace` for KEY=VALUE texts."""
    settings, tuning = _untuned(design)
    return _tuned(design_from(assigned(settings, assignments)), tuning, design, listener)


Tuning = dict[str, Mapping[str, Any]]  # the tables that a preset has found for its own system


def _tuning(preset: str, explored: bool = True) -> Tuning:
    formats = EXPLORED_FORMATS.get(preset, {}) if explored else {}
    return {"formats": formats, "hardware": HARDWARE.get(preset, {})}


def explored_preset(design: Design) -> str | None:
    """The preset whose system and explored formats the design has, however it was reached."""
    for name, formats in EXPLORED_FORMATS.items():
        if design.formats == formats and design._arithmetic == Design(**PRESETS[name])._arithmetic:
            return name
    return None


def _untuned(design: Design) -> tuple[dict[str, Any], Tuning]:
    """Its settings, and apart from them the tables that are a preset's."""
    settings, preset = dataclasses.asdict(design), explored_preset(design)
    tuning = {
        t: own for t, own in (_tuning(preset) if preset else {}).items() if own == settings[t]
    }
    return settings | {table: {} for table in tuning}, tuning


def _tuned(design: Design, tuning: Tuning, origin: Design, listener: Listener = NOBODY) -> Design:
    """With as much of the tuning as still holds for a design that was changed from `origin`."""
    if formats := tuning.get("formats"):
        if design._arithmetic == origin._arithmetic:
            design = dataclasses.replace(design, formats={**formats, **design.formats})
        elif design.word_length is None:
            listener.note(
                "The preset's explored formats hold only for its own system, so the changed "
                "design has the default formats."
            )
    if hardware := tuning.get("hardware"):
        try:
            design = dataclasses.replace(design, hardware={**hardware, **design.hardware})
        except LamafdError:
            listener.note("The preset's parallelism does not fit, so the design has the default.")
    return design


def whole(name: str, value: object, least: int, most: int) -> int:
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    number = int(str(value)) if is_whole else least - 1
    if not least <= number <= most:
        raise LamafdError(f"{name} is {value!r}. Choose a whole number, {least} to {most}.")
    return number


def _clusters(clusters: object, antennas: int) -> int | tuple[int, ...]:
    if isinstance(clusters, str) or not isinstance(clusters, Iterable):
        if isinstance(clusters, int) and clusters > antennas:
            raise LamafdError(
                f"there are more clusters ({clusters}) than antennas ({antennas}). "
                f"Each cluster needs an antenna: choose at most {antennas} clusters."
            )
        return whole("clusters", clusters, 1, antennas)
    sizes = tuple(whole("a size in clusters", size, 1, _LARGEST["antennas"]) for size in clusters)
    if sum(sizes) != antennas:
        raise LamafdError(
            f"clusters = {list(sizes)} hold {sum(sizes)} antennas, but antennas = {antennas}. "
            "Make them agree, or give the number of clusters."
        )
    return sizes


def choice(name: str, value: object, valid: Collection[str]) -> str:
    """Letter case and punctuation do not matter, and "QAM-16" is "16qam"."""

    def plain(word: object) -> str:
        spelt = re.sub(r"^qam(\d+)$", r"\1qam", re.sub(r"[-_ ]", "", str(word).lower()))
        return "qpsk" if spelt == "4qam" else spelt

    for option in valid:
        if plain(option) == plain(value):
            return option
    raise unknown(name, value, valid)


def _damping(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) <= 1:
        raise LamafdError(f"damping is {value!r}. Choose a number above 0, up to 1 (no damping).")
    return float(value)


def _table(name: str, table: object) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise LamafdError(f"{name} is {table!r}, but it is a table. Write {name}.KEY = VALUE.")
    entries = {key: int(v) if isinstance(v, np.integer) else v for key, v in table.items()}
    return FrozenTable.of(entries)
