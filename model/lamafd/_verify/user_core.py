"""Somebody's own core, with its ports checked before it runs."""

import re
from collections.abc import Sequence
from pathlib import Path

from lamafd._caller import option
from lamafd._errors import LamafdError, counted
from lamafd._spec.design import Design
from lamafd._spec.tops import TOP, tops
from lamafd._verify.core_files import CoreSources, collect_sources

_Port = tuple[str, int]  # its direction and its width
_FAULTS_SHOWN = 8


def user_core(design: Design, paths: Sequence[Path], top: str, scratch: Path) -> CoreSources:
    if not re.fullmatch(r"[A-Za-z_]\w*", top, re.ASCII):
        raise LamafdError(
            f"{option('top')} {top!r} is not a module's name. Example: {option('top', TOP)}"
        )
    core = collect_sources(paths, top, scratch)
    declared, syntax_error = _declared_ports(core)
    if not (faults := _faults(_wanted_ports(design), declared)):
        return core  # whether the rest compiles is for the simulator to say
    if syntax_error:
        raise LamafdError(f"cannot read the ports of {top}: {syntax_error}. Correct that first.")
    hidden = len(faults) - _FAULTS_SHOWN
    raise LamafdError(
        f"the ports of {top} do not fit the design: {'; '.join(faults[:_FAULTS_SHOWN])}"
        f"{f'; and {hidden} more' if hidden > 0 else ''}. "
        "Give the design that the core was built for, or wrap the core."
    )


def _wanted_ports(design: Design) -> dict[str, _Port]:
    return {pin.name: (pin.direction, pin.width or 1) for pin in tops(design)[0].ports}


def _declared_ports(core: CoreSources) -> tuple[dict[str, _Port], str | None]:
    """With the first error in the sources' syntax, if they have one."""
    import pyslang

    options, preprocessor = pyslang.ast.CompilationOptions(), pyslang.parsing.PreprocessorOptions()
    options.topModules = {core.top}
    preprocessor.additionalIncludePaths = core.includes
    settings, manager = pyslang.Bag([options, preprocessor]), pyslang.SourceManager()
    compilation = pyslang.ast.Compilation(settings)
    paths = [str(path) for path in core.sources]
    compilation.addSyntaxTree(pyslang.syntax.SyntaxTree.fromFiles(paths, manager, settings))
    directions = {"In": "input", "Out": "output"}
    ports = {
        port.name: (directions.get(port.direction.name, "inout"), port.type.bitWidth)
        for instance in compilation.getRoot().topInstances
        for port in instance.body.portList
        if isinstance(port, pyslang.ast.PortSymbol)
    }
    error = next((each for each in compilation.getParseDiagnostics() if each.isError()), None)
    if error is None:
        return ports, None
    place = manager.getFullyExpandedLoc(error.location)
    where = f"{manager.getFullPath(place.buffer)}, line {manager.getLineNumber(place)}"
    message = pyslang.DiagnosticEngine(manager).formatMessage(error)
    return ports, core.with_users_paths(f"{where}: {message}")


def _faults(wanted: dict[str, _Port], declared: dict[str, _Port]) -> list[str]:
    def described(port: _Port) -> str:
        return f"an {port[0]} of {counted(port[1], 'bit')}"

    faults = [
        f"{name} is {described(declared[name]) if name in declared else 'missing'}, "
        f"and must be {described(port)}"
        for name, port in wanted.items()
        if declared.get(name) != port
    ]
    return faults + [
        f"{name} is an input that the bench does not drive"
        for name, (direction, _) in declared.items()
        if name not in wanted and direction != "output"
    ]
