"""Somebody's own core with our ports: finds its files, and checks its ports before it runs."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from lamafd._errors import LamafdError, unknown
from lamafd._flows.tops import TOP, tops
from lamafd._spec.design import Design
from lamafd._spec.text import read_lines

_SOURCES, _HEADERS, _DATA = (".sv", ".v"), (".svh", ".vh", ".h"), (".dat", ".mem", ".hex")
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)


@dataclass(frozen=True)
class Core:
    sources: list[Path]  # in compilation order
    top: str = TOP
    includes: list[Path] = field(default_factory=list)
    memories: dict[str, Path] = field(default_factory=dict)  # by the name that $readmemh is given
    ours: bool = True


def user_core(design: Design, paths: Sequence[Path], top: str, scratch: Path) -> Core:
    """The sources are copied to `scratch` under plain names, since make cannot take every name."""
    if not re.fullmatch(r"[A-Za-z_]\w*", top, re.ASCII):
        raise LamafdError(f"--top {top!r} is not a module's name. Example: --top {TOP}")
    files = _files(paths)
    texts = {path: "".join(read_lines(path)) for path in files if path.suffix.lower() in _SOURCES}
    if not texts:
        raise LamafdError(f"--rtl {paths[0]} holds no .v or .sv file. Give the core's sources.")
    code = {path: _COMMENTS.sub(" ", text) for path, text in texts.items()}

    sources, folders = [], {path.parent: scratch / str(n) for n, path in enumerate(files)}
    for path in files:
        folders[path.parent].mkdir(parents=True, exist_ok=True)
        if path.suffix.lower() in _HEADERS:
            shutil.copyfile(path, folders[path.parent] / path.name)
    for path in _packages_first(code):
        name = re.sub(r"[^\w.]", lambda odd: f"_{ord(odd[0]):x}", path.name, flags=re.ASCII)
        sources.append(folders[path.parent] / name)
        sources[-1].write_text(texts[path], encoding="utf-8")
    core = Core(sources, top, list(folders.values()), _memories(code, files), ours=False)
    _check_ports(design, core)
    return core


def _files(paths: Sequence[Path]) -> list[Path]:
    """A folder brings all that is in it. A file brings the headers and memory files beside it."""
    files: list[Path] = []
    for path in paths:
        if not path.exists():
            raise LamafdError(f"--rtl {path} does not exist. Check the path.")
        around = path.rglob("*") if path.is_dir() else path.parent.iterdir()
        kinds = _HEADERS + _DATA + (_SOURCES if path.is_dir() else ())
        files += [path, *sorted(each for each in around if each.suffix.lower() in kinds)]
    return list(dict.fromkeys(path.resolve() for path in files if path.is_file()))


def _packages_first(code: dict[Path, str]) -> list[Path]:
    homes = {
        name: path for path, text in code.items() for name in re.findall(r"\bpackage\s+(\w+)", text)
    }
    needs = {
        path: [homes[n] for n in re.findall(r"(\w+)\s*::", text) if homes.get(n, path) != path]
        for path, text in code.items()
    }
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError:
        return list(code)


def _memories(code: dict[Path, str], files: list[Path]) -> dict[str, Path]:
    """The files that the core reads at its start. Without one, a ROM would be silently empty."""
    memories = {path.name: path for path in files if path.suffix.lower() in _DATA}
    for path, text in code.items():
        for name in re.findall(r'\$readmem[hb]\s*\(\s*"([^"]+)"', text):
            places = [path.parent / name, memories.get(Path(name).name)]
            found = next((place for place in places if place and place.is_file()), None)
            if found is None or ".." in Path(name).parts:
                raise LamafdError(
                    f"{path} reads {name}, which is not among the core's files. Put it beside the "
                    "sources, and name it there without a folder."
                )
            if not Path(name).is_absolute():
                memories[name] = found
    return memories


def _wanted_ports(design: Design) -> dict[str, tuple[str, int]]:
    top = tops(design)[0]
    ports = {"ap_clk": ("input", 1), "ap_rst_n": ("input", 1), top.mask: ("input", top.merged)}
    for stream, frame in {**top.inputs, top.output: top.output_frame}.items():
        forward, back = ("output", "input") if stream == top.output else ("input", "output")
        widths = {
            "TDATA": 8 * frame.data_bytes,
            "TKEEP": frame.data_bytes,
            "TSTRB": frame.data_bytes,
        }
        widths |= {"TUSER": frame.used_bits("TUSER"), "TLAST": 1, "TVALID": 1}
        ports |= {f"{stream}_{name}": (forward, width) for name, width in widths.items() if width}
        ports[f"{stream}_TREADY"] = (back, 1)
    return ports


def _declared_ports(core: Core) -> dict[str, tuple[str, int]]:
    import pyslang

    options, preprocessor = pyslang.ast.CompilationOptions(), pyslang.parsing.PreprocessorOptions()
    options.topModules = {core.top}
    preprocessor.additionalIncludePaths = core.includes
    settings, manager = pyslang.Bag([options, preprocessor]), pyslang.SourceManager()
    compilation = pyslang.ast.Compilation(settings)
    paths = [str(path) for path in core.sources]
    compilation.addSyntaxTree(pyslang.syntax.SyntaxTree.fromFiles(paths, manager, settings))
    instances = compilation.getRoot().topInstances
    if not instances:
        modules = [definition.name for definition in compilation.getDefinitions()]
        raise LamafdError(f"{unknown('top module', core.top, modules)} Name it with --top.")
    directions = {"In": "input", "Out": "output"}
    return {
        port.name: (directions.get(port.direction.name, "inout"), port.type.bitWidth)
        for port in instances[0].body.portList
        if isinstance(port, pyslang.ast.PortSymbol)
    }


def _check_ports(design: Design, core: Core) -> None:
    wanted, declared = _wanted_ports(design), _declared_ports(core)

    def described(port: tuple[str, int]) -> str:
        return f"an {port[0]} of {port[1]} bit{'s' * (port[1] != 1)}"

    faults = [
        f"{name} is {described(declared[name]) if name in declared else 'missing'}, "
        f"and must be {described(port)}"
        for name, port in wanted.items()
        if declared.get(name) != port
    ]
    faults += [
        f"{name} is an input that the bench does not drive"
        for name, (direction, _) in declared.items()
        if name not in wanted and direction != "output"
    ]
    if faults:
        more = f"; and {len(faults) - 8} more" if len(faults) > 8 else ""
        raise LamafdError(
            f"the ports of {core.top} do not fit the design: {'; '.join(faults[:8])}{more}. "
            "Give the design that the core was built for, or wrap the core."
        )
