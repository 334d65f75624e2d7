"""Gathers the files that somebody's own core needs, from among all that they name.

It goes by the words in a source, so a signal that is named like a module brings that file too.
"""

import re
import shutil
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from lamafd._caller import option
from lamafd._errors import LamafdError, unknown
from lamafd._spec.text import read_lines
from lamafd._spec.tops import TOP

_SOURCES, _HEADERS, _DATA = (".sv", ".v"), (".svh", ".vh", ".h"), (".dat", ".mem", ".hex")
_STRING = r'"(?:\\.|[^"\\\n])*"'
_UNIT = r"\b(?:module|package|interface|primitive)\s+(?:(?:automatic|static)\s+)?(\w+)"
_INCLUDE = re.compile(r'`include\s*"([^"\n]+)"')


@dataclass(frozen=True)
class CoreSources:
    sources: list[Path]  # in compilation order
    top: str = TOP
    includes: list[Path] = field(default_factory=list)
    memories: dict[str, Path] = field(default_factory=dict)  # by the name that $readmemh is given
    originals: dict[Path, Path] = field(default_factory=dict)  # a user's files, by their copies

    @property
    def ours(self) -> bool:
        return not self.originals

    def copy_memories(self, folder: Path) -> None:
        """To where the simulation runs."""
        for memory, path in self.memories.items():
            (folder / memory).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / memory)

    def with_users_paths(self, message: str) -> str:
        for copy in sorted(self.originals, reverse=True):  # x.svh before x.sv
            message = message.replace(str(copy), str(self.originals[copy]))
        return message


class _Source:
    def __init__(self, path: Path) -> None:
        self.path, self.text = path, "".join(read_lines(path))
        self.code = re.sub(rf"(?s)({_STRING})|//[^\n]*|/\*.*?\*/", r" \1", self.text)
        bare = re.sub(_STRING, " ", self.code)
        self.includes: list[str] = _INCLUDE.findall(self.code)
        self.words = set(re.findall(r"`?\w+", bare))
        self.units = set(re.findall(_UNIT, bare))
        self.macros = {f"`{name}" for name in re.findall(r"`define\s+(\w+)", bare)}
        self.packages_used = set(re.findall(r"(\w+)\s*::", bare))


class _Library:
    """All the files that were named, and who defines what."""

    def __init__(self, files: list[Path]) -> None:
        self.files = files
        self.sources = {path: _Source(path) for path in files if path.suffix.lower() in _SOURCES}
        self._found: dict[tuple[str, Path], Path | None] = {}

    @cached_property
    def homes(self) -> dict[str, list[Path]]:
        homes = defaultdict(list)
        for path, source in self.sources.items():
            for name in source.units | source.macros:
                homes[name].append(path)
        return homes

    def find(self, name: str, wanted_by: Path) -> Path | None:
        """Beside the file that names it, or else wherever that name ends a path."""
        key = (name, wanted_by.parent)
        if key not in self._found:
            tail = tuple(part for part in Path(name).parts if part != "..")
            elsewhere = (path for path in self.files if path.parts[-len(tail) :] == tail)
            places = (wanted_by.parent / name, *elsewhere)
            self._found[key] = next((path.resolve() for path in places if path.is_file()), None)
        return self._found[key]

    def included_by(self, source: _Source) -> list[Path]:
        found = (self.find(name, source.path) for name in source.includes)
        return [path for path in found if path]

    def home_of(self, name: str) -> Path:
        first, *others = self.homes[name]
        if others and not name.startswith("`"):
            raise LamafdError(
                f"both {first} and {others[0]} define {name}. Give {option('rtl')} the folders "
                "or files of one core only."
            )
        return first

    def needed_by(self, top: str) -> dict[Path, _Source]:
        """A file without a module or a package counts too, unless some file includes it."""
        if top not in self.homes:
            units = sorted(name for name in self.homes if not name.startswith("`"))
            raise LamafdError(f"{unknown('top module', top, units)} Name it with {option('top')}.")
        included = {path for source in self.sources.values() for path in self.included_by(source)}
        waiting = [p for p, source in self.sources.items() if not (source.units or p in included)]
        waiting.append(self.home_of(top))
        needed: dict[Path, _Source] = {}
        while waiting:
            if (path := waiting.pop(0)) in needed:
                continue
            source = needed[path] = self.sources.get(path) or _Source(path)
            used = sorted((source.words - source.macros) & self.homes.keys())
            waiting += [*self.included_by(source), *map(self.home_of, used)]
        return needed


def collect_sources(paths: Sequence[Path], top: str, scratch: Path) -> CoreSources:
    """Copies go into `scratch` under plain names, since make cannot take every name."""
    library = _Library(_files(paths))
    if not library.sources:
        raise LamafdError(
            f"{option('rtl', str(paths[0]))} holds no .v or .sv file. Give the core's sources."
        )
    needed = library.needed_by(top)
    # An `include through a macro finds a header by its own name.
    headers = [path for path in library.files if path.suffix.lower() in _HEADERS]
    copies = _plain_names(dict.fromkeys([*needed, *headers]), scratch)
    scratch.mkdir()
    for path, copy in copies.items():
        if path in needed:
            copy.write_text(_with_copies_included(needed[path], library, copies), encoding="utf-8")
        else:
            shutil.copyfile(path, copy)
    return CoreSources(
        [copies[path] for path in _compilation_order(needed, library)],
        top,
        [scratch],
        _memories(needed.values(), library),
        {copy: path for path, copy in copies.items()},
    )


def _files(paths: Sequence[Path]) -> list[Path]:
    """A folder brings all that is in it. A file brings the headers and memory files beside it."""
    files: list[Path] = []
    for path in paths:
        if not path.exists():
            raise LamafdError(f"{option('rtl', str(path))} does not exist. Check the path.")
        if path.is_dir():
            around = [each for each in path.rglob("*") if not _is_hidden(each.relative_to(path))]
        else:
            around = [each for each in path.parent.iterdir() if each.suffix.lower() not in _SOURCES]
        known = (each for each in around if each.suffix.lower() in _SOURCES + _HEADERS + _DATA)
        files += [path, *sorted(known)]
    return list(dict.fromkeys(path.resolve() for path in files if path.is_file()))


def _is_hidden(path: Path) -> bool:
    return any(part.startswith(".") for part in path.parts)


def _plain_names(paths: Iterable[Path], folder: Path) -> dict[Path, Path]:
    copies: dict[Path, Path] = {}
    for path in paths:
        name = re.sub(r"[^\w.]", "_", path.name, flags=re.ASCII)
        while folder / name in copies.values():
            name = f"_{name}"
        copies[path] = folder / name
    return copies


def _with_copies_included(source: _Source, library: _Library, copies: dict[Path, Path]) -> str:
    def include(line: re.Match[str]) -> str:
        path = library.find(line[1], source.path)
        return f'`include "{copies[path].name}"' if path in copies else line[0]

    return _INCLUDE.sub(include, source.text)


def _compilation_order(needed: dict[Path, _Source], library: _Library) -> list[Path]:
    """A file follows its packages and macros. One that is included is not compiled again."""
    included = {path for source in needed.values() for path in library.included_by(source)}
    before = {}
    for path, source in needed.items():
        names = source.packages_used | {w for w in source.words - source.macros if w[0] == "`"}
        homes = {library.home_of(name) for name in names if name in library.homes}
        before[path] = sorted((homes | set(library.included_by(source))) - {path})
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError:
        order = list(needed)
    return [path for path in order if path not in included]


def _memories(sources: Iterable[_Source], library: _Library) -> dict[str, Path]:
    """The files that the core reads at its start. Without one, a ROM would be silently empty."""
    memories = {path.name: path for path in library.files if path.suffix.lower() in _DATA}
    for source in sources:
        for name in re.findall(r'\$readmem[hb]\s*\(\s*"([^"]+)"', source.code):
            found = library.find(name, source.path) or memories.get(Path(name).name)
            if found is None or ".." in Path(name).parts:
                raise LamafdError(
                    f"{source.path} reads {name}, which is not among the core's files. Put it "
                    "beside the sources, and name it there without a folder."
                )
            if not Path(name).is_absolute():
                memories[name] = found
    return memories
